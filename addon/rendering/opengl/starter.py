"""Opens a graphics context in a Blender without a window. It also runs alone, as a trial."""

import bpy
import gpu


def open_context() -> None:
    """Open one, and make sure that it can be drawn on."""
    if hasattr(gpu, "init"):
        gpu.init()
    else:
        _render_nothing()
    gpu.types.GPUOffScreen(4, 4).free()
    # A driver that dies on its first shader must do so in the trial.
    info = gpu.types.GPUShaderCreateInfo()
    info.vertex_in(0, "VEC2", "position")
    info.fragment_out(0, "VEC4", "result")
    info.vertex_source("void main() { gl_Position = vec4(position, 0.0, 1.0); }")
    info.fragment_source("void main() { result = fwidth(gl_FragCoord); }")
    gpu.shader.create_from_info(info)


def _render_nothing() -> None:
    """An engine that asks for a context gets one, which stays when it is done."""

    class Engine(bpy.types.RenderEngine):
        bl_idname = bl_label = "RHOMBOT_CONTEXT"
        bl_use_gpu_context = True

        def render(self, depsgraph: bpy.types.Depsgraph) -> None:  # type: ignore[override]
            pass

    bpy.utils.register_class(Engine)
    scene = bpy.data.scenes.new("Context")
    lens = bpy.data.cameras.new("Context")
    scene.camera = camera = bpy.data.objects.new("Context", lens)
    try:
        scene.collection.objects.link(camera)
        scene.render.resolution_x = scene.render.resolution_y = 4
        scene.render.engine = Engine.bl_idname  # type: ignore[assignment]
        bpy.ops.render.render(scene=scene.name)
    finally:
        bpy.data.scenes.remove(scene)
        bpy.data.objects.remove(camera)
        bpy.data.cameras.remove(lens)
        bpy.utils.unregister_class(Engine)


if __name__ == "__main__":
    open_context()
