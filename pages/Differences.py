from pages.parts.differences import levels, questions, wiring
from pages.parts.shell import frame
from pages.parts.shell.state import WIRING

with frame.page("Differences"):
    data = questions.data_to_compare()
    if questions.asked(data) == WIRING:
        wiring.draw(data)
    else:
        levels.draw(data)
