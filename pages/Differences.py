from pages.parts.differences import levels, questions, wiring
from pages.parts.shell import frame
from pages.parts.shell.state import WIRING

with frame.page("Differences"):
    data, settings = questions.data_and_comparison()
    if questions.asked() == WIRING:
        wiring.draw(data, settings)
    else:
        levels.draw(data, settings)
