"""A .glb as three.js plays it."""

import json
import os
from pathlib import Path

import numpy as np
import pytest
from helpers import needs, run

from rhombot.core import Settings, generate, simulate, to_world
from rhombot.core.media import glb
from rhombot.core.media.gltf import y_up

LOADER = Path(os.environ.get("NODE_PATH", ""), "three/examples/jsm/loaders/GLTFLoader.js")
PLAY = """
import { readFileSync } from "node:fs";
const [loader, file, times] = process.argv.slice(1);
const { GLTFLoader } = await import(loader);
const { AnimationMixer, Vector3 } = await import(new URL("../../../build/three.module.js", loader));
const model = await new GLTFLoader().parseAsync(new Uint8Array(readFileSync(file)).buffer, "");
const mixer = new AnimationMixer(model.scene);
mixer.clipAction(model.animations[0]).play();
const seen = (node) => node.getWorldScale(new Vector3()).x > 0.5 && node.scale.x && node.children[0].scale.x;
console.log(JSON.stringify(JSON.parse(times).map((time) => {
  mixer.setTime(time);
  const tiles = model.scene.children.filter((node) => node.name.startsWith("Tile") && seen(node));
  return tiles.map((node) => node.position.toArray());
})));
"""


@needs("node")
@pytest.mark.skipif(not LOADER.exists(), reason="NODE_PATH does not lead to three")
@pytest.mark.parametrize(("algorithm", "agents"), [("icicle", None), ("team-line", 3)])
def test_the_right_tiles_stand_in_every_frame(tmp_path, algorithm, agents):
    trace = simulate(generate("icicle" if agents else "blob", 14, 2), algorithm, agents=agents)
    timeline = glb.timeline_for(trace, Settings(duration=2, glide="off"))
    (tmp_path / "a.glb").write_bytes(glb.encode(timeline, ""))
    frames = range(len(timeline) - 1)
    times = json.dumps([(frame + 0.5) / 30 for frame in frames])
    words = [
        "--input-type=module",
        "-e",
        PLAY,
        LOADER.absolute().as_uri(),
        tmp_path / "a.glb",
        times,
    ]
    for frame, shown in zip(frames, json.loads(run("node", *words)), strict=True):
        wanted = y_up(to_world(trace.at(int(timeline.steps[frame])).array))
        assert sorted(np.round(shown, 3).tolist()) == sorted(np.round(wanted, 3).tolist())
