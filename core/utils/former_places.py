"""Where the modules and names of earlier versions are now. `former_imports` serves this table."""

#: A module of an earlier version, and the modules that have its names now, parted by spaces.
#: One that is still there has lost names to those listed.
#: Modules that went to another package together stand in braces, and `*` is the name of each.
_MOVES = {
    "addon.{channels,copies,keyframes,meshes,nodes,owned,parts}": "addon.blocks.*",
    "addon.{encoding,films,fingerprint,opengl,paths,quiet}": "addon.rendering.*",
    "addon.{fill,freezing,showing,texts}": "addon.tasks.*",
    "addon.{legacy,materials,tiles}": "addon.building.*",
    "addon.{store,timelines}": "addon.stored.*",
    "addon.changes": "addon.rendering.regions",
    "addon.exporting": "addon.tasks.saving",
    "addon.frames": "addon.rendering.renderer",
    "addon.opengl.{context,painter,shaders,starter,strokes}": "addon.rendering.opengl.*",
    "addon.opengl.shapes": "addon.rendering.opengl.triangles addon.blocks.lettering",
    "addon.output": (
        "core.utils.files core.media.suffixes core.media.metadata core.former_names "
        "addon.rendering.renderer addon.rendering.quiet addon.building.surroundings"
    ),
    "addon.overlay": "addon.building.overlay_objects",
    "addon.props": "addon.building.markers",
    "addon.rendering.apart": "addon.rendering.subprocess_render",
    "addon.scene": (
        "addon.building.tiles addon.building.markers addon.building.overlay_objects "
        "core.former_names"
    ),
    "addon.shells": "addon.building.shell_points",
    "addon.stage": "addon.building.surroundings",
    "addon.studios": "addon.frame_sources",
    "addon.workflow": (
        "addon.scene core.former_names core.lattice core.drawing core.utils.files "
        "core.formats.steps_csv core.shapes.graph core.media.metadata core.media.suffixes "
        "core.picture.camera.path core.picture.picking core.story.stills core.trace.summary"
    ),
    "core.{code_digest,errors,files,limits,version}": "core.utils.*",
    "core.{configuration,distance,enumeration,graph,variant}": "core.shapes.*",
    "core.{loops,monitor,simulator}": "core.simulation.*",
    "core.search": "core.checks.search",
    "core.automata.reasons": "core.automata.rule_tracing",
    "core.automata.signs": "core.automata.signals",
    "core.automata.suiting": "core.automata.accepted_families",
    "core.checks.coverage": "core.automata.parts",
    "core.checks.verify": "core.checks.starts core.checks.shrinking",
    "core.verify": "core.checks.verify core.checks.starts core.checks.shrinking",
    "core.automata.view": "core.automata.questions",
    "core.automaton": (
        "core.automata core.automata.algorithm core.automata.states core.automata.view "
        "core.automata.questions core.lattice core.former_names"
    ),
    "core.checks.moves": "core.checks.situations",
    "core.checks.schedule_sieve": "core.checks.compiled_situations",
    "core.checks.sieve": "core.checks.prefilter",
    "core.drawing.heap": "core.drawing.paint_order",
    "core.drawing.model": "core.drawing.primitives",
    "core.drawing.page": "core.drawing.clipping",
    "core.drawing.solids": "core.drawing.polygons",
    "core.drawing.steps": "core.picture.shifts",
    "core.editing": "core.shapes.editing core.automata.accepted_families core.former_names",
    "core.engine": "core.utils.jit",
    "core.engine.{box,lookup,situations,small_runs}": "core.simulation.compiled.*",
    "core.engine.ball": "core.generators.sphere_kernels",
    "core.engine.graphs": "core.shapes.graph_kernels",
    "core.engine.jit": "core.simulation.compiled.compiler core.utils.jit",
    "core.engine.sieve": "core.checks.prefilter",
    "core.engine.stepping": (
        "core.simulation.compiled.stepping core.simulation.compiled.machine "
        "core.simulation.compiled.decisions core.simulation.stepper core.utils.jit"
    ),
    "core.engine.turns": (
        "core.simulation.compiled.stepping core.simulation.compiled.machine "
        "core.simulation.compiled.decisions"
    ),
    "core.engine.world": "core.simulation.compiled.stepper",
    "core.export.claim": "core.export.file_lock",
    "core.formats.json_kinds": "core.formats.json_shapes",
    "core.formats.kinds": "core.formats.detection",
    "core.formats.steps": "core.formats.steps_csv",
    "core.formats.world": "core.formats.world_positions",
    "core.generators.facing": "core.generators.winding",
    "core.generators.suiting": "core.automata.accepted_families",
    "core.grid": "core.model.grid",
    "core.ground": "core.utils",
    "core.ground.{code_digest,colours,errors,files,limits}": "core.utils.*",
    "core.ground.{former_imports,former_places,plain_data,slices,version}": "core.utils.*",
    "core.interactive": "core.simulation",
    "core.interactive.inline": "core.notebook",
    "core.interactive.mistakes": "core.trace.mistakes core.algorithms",
    "core.loader": "core.formats.loader",
    "core.media.recipe": "core.media.metadata core.media.command core.former_names",
    "core.media.vp9": "core.media.pyav",
    "core.model": "core.model.rules core.model.world core.lattice",
    "core.model.activation": "core.simulation.python.stepper",
    "core.model.answers": "core.automata.answers",
    "core.model.proofs": "core.model.rules",
    "core.model.rules": "core.model.world",
    "core.model.table": "core.simulation.table core.simulation.determinism",
    "core.outputs": "core.media.suffixes",
    "core.picture.{change,comparison,moment,stills}": "core.story.*",
    "core.picture.pacing": "core.story.pacing core.former_names",
    "core.picture.{colouring,depth,goals,shading}": "core.picture.style.*",
    "core.picture.{compass,labels,numerals,overlay}": "core.picture.annotations.*",
    "core.picture.camera": "core.picture.camera.path core.picture.easing",
    "core.picture.captions": "core.picture.text.captions core.trace.naming",
    "core.picture.choice": "core.former_selections core.utils.colours",
    "core.picture.course": "core.story.camera_track",
    "core.picture.legend": "core.picture.annotations.legend core.former_names",
    "core.picture.looks": "core.utils.colours",
    "core.picture.marking": "core.picture.annotations.marks",
    "core.picture.marks": "core.picture.shifts",
    "core.picture.poses": "core.picture.description",
    "core.picture.props": (
        "core.picture.annotations.solids core.picture.annotations.compass core.former_names"
    ),
    "core.picture.shells": "core.picture.style.ghosts",
    "core.picture.sight": "core.picture.camera.occlusion",
    "core.picture.solids": "core.picture.annotations.solids core.picture.annotations.forms",
    "core.picture.timeline": (
        "core.story.timeline core.picture.frames core.story.stills core.picture.description"
    ),
    "core.picture.viewpoint": "core.picture.camera.viewpoint",
    "core.reachable": "core.automata.reachable",
    "core.runs": "core.simulation",
    "core.runs.{explaining,facts,mistakes,replay,step_names,summary,trace}": "core.trace.*",
    "core.runs.{loops,monitor,playing,potentials,record,simulator}": "core.simulation.*",
    "core.runs.choice": "core.former_selections",
    "core.runs.compiled_run": "core.simulation.compiled.stepper",
    "core.runs.compiled_team": "core.simulation.compiled.stepper",
    "core.runs.lone_run": "core.simulation.run",
    "core.runs.pointing": "core.former_selections",
    "core.runs.replaying": "core.checks.replaying",
    "core.runs.run": "core.simulation.run core.simulation.loops",
    "core.runs.stages": "core.trace.stages core.simulation.stage_log",
    "core.runs.team_lookup": "core.simulation.compiled.lookup",
    "core.runs.team_run": "core.simulation.run",
    "core.runs.ways": "core.trace.trajectories",
    "core.runs.web": "core.simulation.compiled.sparse_grid",
    "core.search.{chain,measures,mutations}": "core.checks.search.*",
    "core.search.changes": "core.checks.search.mutations",
    "core.summary": "core.trace.summary",
    "core.table": "core.simulation.table core.simulation.determinism core.utils.jit",
    "core.team": "core.model",
    "core.team.{cycles,witness}": "core.checks.*",
    "core.team.automata": "core.simulation.python.stepper",
    "core.team.checker": "core.checks.schedules",
    "core.team.rules": "core.model.rules core.former_names core.model.world",
    "core.team.schedule": "core.model.schedule",
    "core.team.tracks": "core.former_names",
    "core.team.world": "core.simulation.run core.simulation.loops",
    "core.trace": "core.trace.trace core.trace.facts core.trace.replay",
    "scripts.{cluster,outcome,parallel,processes}": "scripts.workers.*",
    "scripts.{exhaustive,experiment_folder,experiment_statistics,experiment_table}": (
        "scripts.studies.*"
    ),
    "scripts.{installations,jobfile,launcher,origin,worker}": "scripts.jobs.*",
    "scripts.benchmarks": "benchmarks",
    "scripts.benchmarks.{against_released,browser,page,rendering,scenes,simulation}": (
        "benchmarks.*"
    ),
    "scripts.calls": "scripts.api",
    "scripts.calls.{arguments,checking,rendering,searching,studying}": "scripts.api.*",
    "scripts.experiment": (
        "core.trace.summary core.utils.files core.formats.steps_csv scripts.workers.parallel"
    ),
    "scripts.plots": "core.trace.summary core.vocabulary",
    "scripts.job": (
        "scripts.jobs.job scripts.jobs.source scripts.jobs.side_by_side scripts.jobs.preparing "
        "scripts.jobs.running scripts.former_names"
    ),
    "scripts.job_team": "scripts.former_names",
    "scripts.jobs.job": (
        "scripts.jobs.source scripts.jobs.side_by_side scripts.jobs.preparing "
        "scripts.jobs.running scripts.former_names"
    ),
    "scripts.jobs.team_options": "scripts.former_names",
    "scripts.meshes": "scripts.jobs.mesh_files",
    "scripts.search": "scripts.studies.worst_input",
}


def _one_by_one(modules: str, places: str) -> dict[str, str]:
    package, brace, names = modules.removesuffix("}").partition("{")
    if not brace:
        return {modules: places}
    return {package + name: places.replace("*", name) for name in names.split(",")}


#: The same, with an entry for each module.
MOVED = {old: new for move in _MOVES.items() for old, new in _one_by_one(*move).items()}

#: A name that changed, by its earlier module, and where it is now.
RENAMED = {
    "addon.scene.warn_of_missing_letters": "core.picture.text.typesetter:warn_of_missing",
    "core.vocabulary.UNE": "core.lattice:UNE",
    "scripts.export.TYPE_SIZE": "core.drawing.primitives:TYPE_SIZE",
    "addon.studios.JobStudio": "addon.frame_sources:JobFrames",
    "addon.studios.SceneStudio": "addon.frame_sources:SceneFrames",
    "core.automata.signs.Signs": "core.automata.signals:Signals",
    "core.drawing.heap.Heap": "core.drawing.paint_order:PaintOrder",
    "core.picture.camera.Course": "core.picture.camera.path:CameraTrack",
    "core.picture.sight.Sight": "core.picture.camera.occlusion:Occlusion",
    "core.runs.ways.Ways": "core.trace.trajectories:Trajectories",
    "core.automata.view.OfTypes": "core.automata.view:Marks",
    "core.automaton.TILE_BITS": "core.lattice:NEIGHBOURHOOD",
    "core.checks.sieve.Sieve": "core.checks.prefilter:Prefilter",
    "core.engine.sieve.Sieve": "core.checks.prefilter:Prefilter",
    "core.engine.world.CompiledWorld": "core.simulation.compiled.stepper:CompiledStepper",
    "core.export.Studio": "core.export.request:FrameSource",
    "core.export.request.Studio": "core.export.request:FrameSource",
    "core.model.activation.Automata": "core.simulation.python.stepper:PythonStepper",
    "core.model.world.WorldState": "core.model.world:World",
    "core.picture.props.PEBBLE_SIZE": "core.picture.description:BADGE_RADIUS",
    "core.picture.shells.GOAL": "core.picture.style.ghosts:WIRE",
    "core.picture.shells.chosen_shells": "core.former_names:chosen_shells",
    "core.runs.compiled_run.CompiledWorld": "core.simulation.compiled.stepper:CompiledStepper",
    "core.runs.compiled_team.CompiledTeam": "core.simulation.compiled.stepper:CompiledStepper",
    "core.runs.lone_run.LoneRun": "core.simulation.run:Run",
    "core.runs.pointing.renumbered": "core.former_selections:renumbered_pointers",
    "core.runs.replaying.fault_before": "core.trace.trace:Trace.fault_before",
    "core.runs.simulator.replayed_states": "core.trace.trace:Trace.work_out_states",
    "core.runs.team_run.TeamRun": "core.simulation.run:Run",
    "core.runs.web.Web": "core.simulation.compiled.sparse_grid:SparseGrid",
    "core.simulator.replayed_states": "core.trace.trace:Trace.work_out_states",
    "core.team.automata.Automata": "core.simulation.python.stepper:PythonStepper",
    "core.team.rules.Scene": "core.model.world:Arrangement",
    "core.team.world.TeamWorld": "core.simulation.run:Run",
    "scripts.commands.add_step_limit": "scripts.former_names:add_step_limit",
    "scripts.commands.add_team": "scripts.former_names:add_team",
}
