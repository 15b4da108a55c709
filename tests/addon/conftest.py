import pytest

bpy = pytest.importorskip("bpy", reason="the bpy wheel is not installed")


@pytest.fixture
def scene():
    """The one scene of an empty file."""
    from rhombot.addon.scene import empty_file

    return empty_file()


@pytest.fixture
def addon():
    """Blender's start-up file, cube and all, with the panel registered."""
    import rhombot

    bpy.ops.wm.read_homefile(use_factory_startup=True)
    rhombot.register()
    yield bpy.ops.rhombot
    rhombot.unregister()
