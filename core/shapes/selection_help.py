"""What each form of selection means, as the reference lists it."""

MEANINGS = {
    "`7`, `3-9`": "tiles by number, counted in x, y, z order of the start, wherever they go",
    "`(0,1,-1)`": "a node",
    "`agent`, `agent 2`, `agents`": "where they stand. `hide` hides the agent itself",
    "`all`, `moved`, `removable`": (
        "every tile, those placed since the start, those whose neighbours stay connected"
    ),
    "`targets`, `objects`, `pebbles`": "those things",
    "`source`, `target`": "the two ends of the shift under way, or else of the next",
    "`fragment`, `layer`, `tower`, `column`, `row`": (
        "the agent's; of another place as in `fragment of source`"
    ),
    "`layer -2`, `type 3`, `phase Project`": (
        "by value. A phase has the tiles that it has moved so far"
    ),
    "`type status=done`, `status=done`": (
        "by a field of their type. `depth=1, status=done` wants both, and `depth=0, depth=1` "
        'either. Quote a value that has signs, or a word such as `not`: `type "status=not '
        'done"`'
    ),
    "`agent + N`, `neighbours of agent`": "one direction away; the twelve around",
    "`not A`, `A and B`, `A or B`, `A, B`": (
        "from the tightest to the loosest; brackets group. `not` gives tiles"
    ),
}
