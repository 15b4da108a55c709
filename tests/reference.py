"""The paper's pseudocode with its five corrections, as plain loops over a set.

It shares no code with the core, and is both the tests' oracle and the benchmarks' baseline.
"""

import random

D = {
    "UNE": (0, 0, 1), "UW": (1, -1, 1), "USE": (0, -1, 1),
    "N": (0, 1, 0), "NW": (1, 0, 0), "SW": (1, -1, 0),
    "S": (0, -1, 0), "SE": (-1, 0, 0), "NE": (-1, 1, 0),
    "DNW": (0, 1, -1), "DSW": (0, 0, -1), "DE": (-1, 1, -1),
}  # fmt: skip
PLANE = ("N", "NW", "SW", "S", "SE", "NE")


def distances(nodes, source):
    found, queue = {source: 0}, [source]
    for node in queue:
        x, y, z = node
        for dx, dy, dz in D.values():
            other = (x + dx, y + dy, z + dz)
            if other in nodes and other not in found:
                found[other] = found[node] + 1
                queue.append(other)
    return found


def connected(nodes):
    return not nodes or len(distances(nodes, next(iter(nodes)))) == len(nodes)


def diameter(nodes):
    return max(max(distances(nodes, source).values()) for source in nodes)


def ball(n):
    reach = int(4 * n ** (1 / 3) * 2**0.5) + 1
    span = range(-reach, reach + 1)
    return [
        (x, y, z)
        for x in span
        for y in span
        for z in span
        if (x * x + y * y + z * z + x * y + y * z) ** 3 <= 4096 * n * n
    ]


def first_component(order, n):
    """Tile the nodes one by one until a component has n tiles."""
    component = {}
    for node in order:
        x, y, z = node
        mine = component[node] = [node]
        for dx, dy, dz in D.values():
            other = component.get((x + dx, y + dy, z + dz))
            if other is not None and other is not mine:
                small, mine = (other, mine) if len(other) < len(mine) else (mine, other)
                mine += small
                for member in small:
                    component[member] = mine
        if len(mine) >= n:
            return set(mine)


def sphere(n, seed):
    rng, radius = random.Random(seed), 4 * n ** (1 / 3)
    reach, tiled = int(radius * 2**0.5) + 1, set()

    def empty_nodes():
        while True:
            x, y, z = node = tuple(int(rng.random() * (2 * reach + 1)) - reach for _ in range(3))
            if x * x + y * y + z * z + x * y + y * z <= radius**2 and node not in tiled:
                tiled.add(node)
                yield node

    tiles = first_component(empty_nodes(), n)
    return tiles, rng.choice(sorted(tiles))


class Agent:
    def __init__(self, tiles, start):
        self.tiles, self.p, self.carries, self.actions = set(tiles), start, True, []

    def has(self, name):
        (x, y, z), (dx, dy, dz) = self.p, D[name]
        return (x + dx, y + dy, z + dz) in self.tiles

    def first(self, *names):
        for name in names:
            if self.has(name):
                return name
        return None

    def move(self, name):
        (x, y, z), (dx, dy, dz) = self.p, D[name]
        self.p = (x + dx, y + dy, z + dz)
        self.actions.append(name)

    def follow(self, *names):
        while name := self.first(*names):
            self.move(name)

    def do(self, *names):
        for name in names:
            if name == "place":
                assert self.carries and self.p not in self.tiles
                self.tiles.add(self.p)
            elif name == "pickup":
                assert not self.carries and self.p in self.tiles
                self.tiles.remove(self.p)
            else:
                self.move(name)
                continue
            self.carries = not self.carries
            self.actions.append(name)

    def build_par(self):
        """Returns how to walk back, if a tile was placed."""
        has, first_column = self.has, True
        while True:
            back = "north" if first_column else "south"
            while self.p in self.tiles:
                if above := self.first("UW", "USE", "UNE"):
                    return self.move(above)
                if first_column and has("SW"):
                    return self.move("SW")
                if has("NE") and not has("SE"):
                    self.do("SE", "place", "NW")
                    return back
                if has("N") and has("SE") and not has("NE"):
                    self.do("NE", "place", "SW")
                    return back
                self.move("S")
            if has("N") and has("NE") and has("SE"):
                self.do("place", "N")
                return "north" if first_column else "west"  # Correction 3.
            if not has("NE"):
                return None
            self.do("NE", "N")
            first_column = False
            while self.p in self.tiles:
                if not has("SW") and has("NW"):
                    self.follow("N")
                    while not has("NW"):
                        self.move("S")
                    return None
                self.move("N")
            if has("S") and has("SE"):
                self.do("place")
                return "south"
            self.move("S")

    def shift_by_build_par(self):
        """Returns whether the fragment is a parallelogram."""
        v = self.p
        back = self.build_par()
        if back == "north":
            self.follow("N")
        elif back:
            if back == "south":
                self.follow("SW", "S")
            self.follow("NW", "SW", "N")
        if back:
            assert self.p == v, "the tile lifted must be the one at which BuildPar began"
            self.do("pickup", self.first("S", "SE", "NE"))
        return self.p not in self.tiles

    def project(self):
        """Returns the flag `term`; the lifted nodes stand in for the automaton's few bits."""
        has, term, lifted = self.has, True, set()
        height_one = not has("N") and not has("S")
        while True:
            if not height_one:
                self.follow("N")
            while self.p in self.tiles:
                self.move("DSW")
            self.do("place")
            term = term and not has("DSW")
            while has("UNE"):
                below = [name for name in PLANE if has(name)] if term else []
                self.move("UNE")
                x, y, z = self.p
                for name in below:
                    if not has(name) and (x + D[name][0], y + D[name][1], z) not in lifted:
                        term = False
            self.do("pickup")
            lifted.add(self.p)
            if has("S"):
                self.move("S")
            elif has("NW"):
                self.do(*(("SW", "DNW") if height_one else ("NW",)))
            else:
                self.move("DSW")
                return term

    def shift_column(self):
        if self.has("DE"):
            self.move("N")
        self.do("DE", "place", "UW", "pickup")
        while self.has("N"):
            self.do("NE", "DNW", "place", "UW", "pickup")  # Correction 1.

    def icicle_round(self):
        """Returns whether a projection is due."""
        has = self.has
        self.follow("UW", "USE", "UNE", "NW", "SW", "N")
        around = {name for name in ("S", "SE", "NE", "DNW", "DSW", "DE") if has(name)}
        nodes = {D[name] for name in around}
        if connected(nodes):
            return self.shift_by_build_par()
        if connected(nodes | {D["SE"]}):
            self.do("SE", "place", "NW", "pickup", "S")  # Correction 2.
        elif around == {"DSW", "SE"}:
            self.move("SE")  # Correction 4.
            if has("DSW"):
                self.move("NW")
                return self.shift_by_build_par()
            self.do("DSW", "place", "UNE", "NW", "pickup", "SE")
        elif connected(nodes | {D["DE"]}):
            self.do("DE", "place", "UW", "pickup")
            if has("SE") and has("NE") and not has("S"):
                self.move("SE")
                while has("S") and not self.first("UW", "USE", "SW"):
                    self.move("S")
            else:
                self.move(self.first("S", "SE", "NE"))
        elif around == {"DNW", "S", "NE"}:
            while has("S") and not self.first("UW", "USE", "SW", "DSW", "SE", "DE"):
                self.move("S")
            if not self.first("UW", "USE", "SW"):
                self.shift_column()
                self.move("NE")
        else:
            assert around == {"DNW", "S"}
            while has("S") and not self.first("UW", "USE", "SW", "SE", "DE"):
                self.move("S")
            if not self.first("UW", "USE", "SW"):
                if not self.first("SE", "DE"):
                    return True
                self.shift_column()
                while self.p not in self.tiles:
                    self.move("S")
                    if has("SE"):
                        self.move("SE")
        return False


def icicle(tiles, start):
    agent = Agent(tiles, start)
    while True:
        if agent.icicle_round():
            agent.move("N")
            if agent.project():  # Correction 5.
                agent.actions.append("terminate")
                return agent


def parallelogram(tiles, start):
    agent = Agent(tiles, start)
    while True:
        agent.follow("NW", "SW", "N")
        if agent.shift_by_build_par():
            agent.actions.append("terminate")
            return agent
