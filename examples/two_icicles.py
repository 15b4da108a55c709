"""The icicle algorithm for agents that wait while another stands in their way. It goes wrong:

rhombot verify --algorithm two_icicles.py --agents 2 --exhaustive 3
"""

from dataclasses import replace

from rhombot.core import ICICLE

algorithm = replace(ICICLE, name="two-icicles", team=True, patient=True)
