"""Run in a Blender without Rhombot: FILE.blend OUT.json [STILL.png]. Says what each frame holds."""

import json
import sys

import bpy

file, out, *still = sys.argv[1:]
bpy.ops.wm.open_mainfile(filepath=file)
scene, frames = bpy.context.scene, []
for frame in range(scene.frame_start, scene.frame_end + 1):
    scene.frame_set(frame)
    tiles = [
        [item.object.get("tile"), *item.matrix_world.translation, item.matrix_world.to_scale().x]
        for item in bpy.context.evaluated_depsgraph_get().object_instances
        if item.object.type == "MESH" and item.object.original.data.name == "Tile"
    ]
    frames.append({"tiles": tiles, "agent": list(scene.objects["Agent"].matrix_world.translation)})
if still:
    scene.render.filepath = still[0]
    bpy.ops.render.render(write_still=True)
assert not any("rhombot" in name for name in sys.modules if "editable" not in name)
with open(out, "w", encoding="utf-8") as target:
    json.dump(frames, target)
