"""For clusters on a cured curve: each member is cured or not on its own, and Clayton's copula ties the rest.

The members are then alike in when they fail, and not in whether they do. `cured_clusters` has the likelihood.
"""

from bivcore.models.dependences.clayton import Clayton
from bivcore.words import say


class ClaytonAtRisk(Clayton):
    name, title = "clayton-at-risk", "Clayton copula among those at risk"
    story = say(
        "Some members never [fail|have the event], in every cluster alike; the [lives] of the rest go together."
    )
    gist = cluster_gist = say("Some never [fail|have the event], and the rest are linked")
