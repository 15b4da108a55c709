"""blender -b -P scripts/render.py -- SHAPE|TRACE -o OUT [options]"""

import runpy
from pathlib import Path

if __name__ == "__main__":
    runpy.run_path(str(Path(__file__).resolve().with_name("bootstrap.py")))["run"]("cli", "render")
