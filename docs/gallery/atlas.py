"""An atlas of neighbourhoods"""

from rhombot.scripts.cli import main

main(["verify", "--exhaustive=4", "--coverage", "--rules=search", "-o", "atlas.svg"])
