from pages.parts.shell import frame
from pages.parts.simulate import studies

with frame.page("Simulate"):
    if studies.question() == "difference":
        studies.show_difference_study(studies.difference_controls())
    else:
        studies.show_link_study(studies.link_controls())
