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


@pytest.fixture(scope="session")
def saved_scenes(tmp_path_factory):
    return tmp_path_factory.mktemp("scenes")


@pytest.fixture
def open_run(addon, saved_scenes):
    """Opens a simulated shape with these settings. Building it takes ten times as long."""

    def call(family, n, seed, **settings):
        file = saved_scenes / f"{hash((family, n, seed, *settings.items()))}.blend"
        if not file.exists():
            addon.generate(family=family, n=n, seed=seed)
            addon.simulate()
            for name, value in settings.items():
                setattr(bpy.context.scene.rhombot_settings, name, value)
            bpy.ops.wm.save_as_mainfile(filepath=str(file), copy=True, compress=False)
        bpy.ops.wm.open_mainfile(filepath=str(file))
        return bpy.context.scene

    return call
