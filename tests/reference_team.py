"""Any shape into any shape, by plain loops over dictionaries. It shares no code with Rhombot."""

from reference import D

BACK = {name: next(n for n in D if D[n] == tuple(-x for x in D[name])) for name in D}
ORDER = ["UNE", "UW", "USE", "N", "NW", "SW", "S", "SE", "NE", "DNW", "DSW", "DE"]


def placed(tiles, targets):
    """The supply's root, and the targets with their least node above it."""
    x, y, z = root = max(tiles, key=lambda node: node[::-1])
    a, b, c = min(targets, key=lambda node: node[::-1])
    return root, {(i - a + x, j - b + y, k - c + z + 1) for i, j, k in targets}


class Team:
    """A tile is None or (depth, mark, wave). An agent's mode is None or (name, value)."""

    def __init__(self, tiles, targets, agents):
        self.tiles, self.targets = dict.fromkeys(tiles), targets
        self.nodes, self.at = list(agents), {node: n for n, node in enumerate(agents)}
        self.loaded, self.modes = [True] * len(agents), [None] * len(agents)

    def run(self, turns=None):
        """Gives the number of steps. Without `turns` it is round-robin."""
        steps = 0
        while awake := [n for n, mode in enumerate(self.modes) if mode != ("stopped", 0)]:
            for agent in awake if turns is None else turns:
                self.step(agent)
                steps += 1
            assert turns is None or all(mode == ("stopped", 0) for mode in self.modes)
        return steps

    def move(self, agent, there):
        here, other = self.nodes[agent], self.at.get(there)
        del self.at[here]
        if other is not None:
            self.nodes[other], self.at[here] = here, other
        self.nodes[agent], self.at[there] = there, agent

    def go(self, agent, nodes):
        free = [node for node in nodes if node not in self.at]
        swaps = [n for n in nodes if n in self.at and self.loaded[self.at[n]] > self.loaded[agent]]
        for node in (free or swaps)[:1]:
            self.move(agent, node)
        return bool(free or swaps)

    def lift(self, agent, mode):
        del self.tiles[self.nodes[agent]]
        self.loaded[agent], self.modes[agent] = True, mode

    def step(self, agent):
        tiles, targets, modes = self.tiles, self.targets, self.modes
        x, y, z = here = self.nodes[agent]
        around = {name: (x + D[name][0], y + D[name][1], z + D[name][2]) for name in ORDER}
        others = {node: self.at[node] for node in around.values() if node in self.at}
        mode, value = modes[agent] or (None, None)
        is_over = any(modes[n] and modes[n][0].startswith("stop") for n in others.values())
        in_target, is_loaded = here in targets, self.loaded[agent]
        side = [node for node in around.values() if (node in targets) == in_target]
        marks = {node: tiles[node] for node in side if tiles.get(node)}

        if mode == "leaving":
            return self.lift(agent, ("hanging", value))
        if mode == "away":
            if around[value] not in others or modes[others[around[value]]] == ("stopped", 0):
                self.move(agent, around[value])
                modes[agent] = None
            return None
        if mode == "stopping" or (is_loaded and is_over):
            modes[agent] = "stopped", 0
            return None
        if here not in tiles:
            if in_target:
                tiles[here], self.loaded[agent] = None, False
            elif self.go(agent, [node for node in marks if marks[node][0] == (value - 1) % 3]):
                modes[agent] = None
            return None

        modes[agent] = None
        across = around["DSW" if in_target else "UNE"]
        is_root = (across in tiles and across not in targets) if in_target else across in targets
        if tiles[here] is None:
            active = [mark for mark in marks.values() if mark[1] == "active"]
            if is_root or active:
                tiles[here] = (
                    (0, "active", 0) if is_root else ((active[0][0] + 1) % 3, "done", active[0][2])
                )
            return None
        depth, status, wave = tiles[here]
        parents = [node for node in marks if marks[node][0] == (depth - 1) % 3]
        children = [node for node in marks if marks[node][0] == (depth + 1) % 3]
        if is_loaded != in_target:
            return self.go(agent, [across] if is_root else parents)
        if status == "closed" and not in_target:
            if is_over or is_root:
                return self.lift(agent, ("stopping", 0))
            below = (("leaving", (depth + 1) % 3), ("hanging", (depth + 1) % 3))
            lifting = [node for node in others if modes[others[node]] in below]
            waited_for = children + [
                n for n in lifting if not (n in tiles and self.loaded[others[n]])
            ]
            for node in waited_for:
                if node in others and self.loaded[others[node]]:
                    modes[agent] = "away", BACK[next(n for n in around if around[n] == node)]
                    return self.move(agent, node)
            if not waited_for:
                tiles[here], modes[agent] = None, ("leaving", depth)
            return None
        starts_waves = is_root or any(marks[node][1] == "trunk" for node in parents)
        unclosed = [node for node in children if marks[node][1] != "closed"]
        if status == "trunk":
            if not unclosed:
                tiles[here] = depth, "closed", 0
            return self.go(agent, unclosed)
        if status == "done" and (
            starts_waves or any(marks[n][1:] == ("active", 1 - wave) for n in parents)
        ):
            tiles[here] = depth, "active", 1 - wave
            return None
        if status != "active":
            return self.go(agent, parents)
        new = [node for node in side if node in tiles and not tiles[node]]
        new += [node for node in side if in_target and node not in tiles]
        behind = [node for node in unclosed if marks[node][1:] != ("done", wave)]
        if new or behind:
            return self.go(agent, new or behind)
        status = "trunk" if starts_waves and len(unclosed) == 1 else "done"
        tiles[here] = (depth, status, wave) if unclosed else (depth, "closed", 0)
        return None
