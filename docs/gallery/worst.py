"""The worst inputs that were found"""

import rhombot
from rhombot.examples import worst_inputs

rhombot.render(worst_inputs.shapes(), "worst-shapes.svg")
rhombot.render(worst_inputs.plots(most=80), "worst-plots.svg")
