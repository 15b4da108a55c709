import os
import re
import subprocess
import sys
import tomllib
import zipfile

from helpers import ROOT, extension_tool, run

from rhombot.core.utils.version import VERSION

INSTALL = """
import sys, bpy
module = "bl_ext.user_default.rhombot"
bpy.ops.extensions.package_install_files(filepath=sys.argv[1], repo="user_default", enable_on_install=True)
for _ in range(2):
    bpy.ops.rhombot.generate(n=6)
    text = bpy.context.scene.rhombot.algorithm_text = bpy.data.texts.load(sys.argv[2])
    text.from_string("import rhombot.core, rhombot.core as c; assert rhombot.core is c\\n" + text.as_string())
    bpy.context.scene.rhombot.algorithm = "text"
    assert bpy.ops.rhombot.simulate() == {"FINISHED"}
    bpy.context.scene.rhombot.algorithm_file = sys.argv[2]
    bpy.context.scene.rhombot.algorithm = "file"
    assert bpy.ops.rhombot.simulate() == {"FINISHED"}
    bpy.ops.preferences.addon_disable(module=module)
    assert not dir(bpy.ops.rhombot)
    bpy.ops.preferences.addon_enable(module=module)
import addon_utils
assert not addon_utils._extensions_warnings_get().get(module)
assert "rhombot" not in sys.modules
bpy.ops.preferences.addon_disable(module=module)
"""


def test_the_zip_validates_and_is_lean(extension_zip):
    run(sys.executable, extension_tool(), "validate", extension_zip)
    names = zipfile.ZipFile(extension_zip).namelist()
    tops = {name.partition("/")[0] for name in names}
    assert tops <= {
        "__init__.py",
        "blender_manifest.toml",
        "LICENSE",
        "addon",
        "core",
        "scripts",
    }
    assert not [name for name in names if "__pycache__" in name or "benchmarks" in name]
    assert not [name for name in names if name.startswith("core/simulation/compiled/")]
    for name in filter(lambda name: name.endswith(".py"), names):
        code = (ROOT / name).read_text("utf-8")
        assert not re.search(r"(?<![\w.])(exec|eval)\(|sys\.path\b", code), name
    assert tomllib.loads((ROOT / "blender_manifest.toml").read_text("utf-8"))["version"] == VERSION


def test_it_installs_enables_and_disables_without_a_warning(extension_zip, tmp_path):
    done = subprocess.run(
        [sys.executable, "-c", INSTALL, extension_zip, ROOT / "examples" / "spire.py"],
        env=os.environ | {"BLENDER_USER_RESOURCES": str(tmp_path)},
        cwd=tmp_path,
        capture_output=True,
        text=True,
        timeout=200,
    )
    output = (done.stdout + done.stderr).lower()
    assert done.returncode == 0 and "warn" not in output and "error" not in output, output
