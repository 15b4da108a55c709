"""blender -b -P scripts/batch.py -- jobs.toml [options]"""

import runpy
from pathlib import Path

if __name__ == "__main__":
    runpy.run_path(str(Path(__file__).resolve().with_name("bootstrap.py")))["run"]("cli", "batch")
