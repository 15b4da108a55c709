"""A scene for a cover and a ten-second shot, with a material, a camera and a pace of one's own.

It needs the bpy module: python cover.py [FOLDER]. Then open cover.blend, and render.
"""

import sys
from pathlib import Path
from typing import Any

import bpy

import rhombot
from rhombot.addon import output, scene, workflow
from rhombot.addon.building.materials import tinted_material

run = rhombot.simulate(rhombot.generate("blob", 90, seed=2))
settings = rhombot.Settings(look="studio", clock="step", duration=10, changes="off", fps=24)
film: Any = scene.empty_file()
scene.show_run(film, run, settings)
root, agent = film.objects["Run"], film.objects["Agent"]

# Ice that is amber for a while after each move.
ice: Any = tinted_material()
nodes, links = ice.node_tree.nodes, ice.node_tree.links
surface = next(node for node in nodes if node.type == "BSDF_PRINCIPLED")
age = next(node for node in nodes if node.label == "age")
glow = nodes.new("ShaderNodeMapRange")
for name, value in {"From Max": 9, "To Min": 1, "To Max": 0}.items():
    glow.inputs[name].default_value = value
links.new(age.outputs[2], glow.inputs["Value"])
amber = nodes.new("ShaderNodeMixRGB")
amber.inputs[2].default_value = 1, 0.5, 0.05, 1
links.new(glow.outputs[0], amber.inputs[0])
links.new(surface.inputs[0].links[0].from_socket, amber.inputs[1])
links.new(amber.outputs[0], surface.inputs[0])
surface.inputs["Transmission Weight"].default_value = 0.25
surface.inputs["Roughness"].default_value = 0.2
workflow.choose_for_tiles(film, ice, None)
film.world.node_tree.nodes["Colour"].inputs[0].default_value = 0.01, 0.025, 0.07, 1
film.render.film_transparent = False
film.view_settings.exposure = 0.5

# A lacquered agent, and no likeness of its load.
lacquer: Any = tinted_material()
paint = next(node for node in lacquer.node_tree.nodes if node.type == "BSDF_PRINCIPLED")
lacquer.node_tree.links.remove(paint.inputs[0].links[0])
paint.inputs["Base Color"].default_value = 0.9, 0.2, 0.02, 1
paint.inputs["Roughness"].default_value = 0.25
agent.active_material = lacquer
film.objects["Load"].hide_render = True

# Quickly through most of the run, and its end in slow motion.
pace = ((1, 0), (130, len(run) - 50), (230, len(run)))
root.animation_data.action = None
for frame, step in pace:
    root["Step"] = float(step)
    root.keyframe_insert('["Step"]', frame=frame)

# A camera that watches the shape sink, with its focus on the agent.
middle: Any = bpy.data.objects.new("Middle", None)
camera: Any = bpy.data.objects.new("Cover camera", bpy.data.cameras.new("Cover camera"))
camera.parent, camera.location = middle, (-16, -15, 6)
camera.constraints.new("TRACK_TO").target = middle
camera.data.dof.use_dof, camera.data.dof.aperture_fstop = True, 0.25
camera.data.dof.focus_object = agent
for frame, step in pace:
    middle.location = rhombot.to_world(run.at(step).array).mean(axis=0) - (0, 0, 0.8)
    middle.rotation_euler.z = frame / 500 - 0.2
    for name in ("location", "rotation_euler"):
        middle.keyframe_insert(name, frame=frame)
for item in (middle, camera):
    film.collection.objects.link(item)
film.camera = camera
film.frame_set(240)
output.save_blend(film, Path(*sys.argv[1:2], "cover.blend"), recipe={})
