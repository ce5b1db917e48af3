"""The teaching lab's lessons. Each is a function of a few controls, run on the same core as any analysis."""

from bivcore.lessons import competing, dependence, extrapolation, intervals, learning, mechanisms, samplers, ttt

LESSONS = {
    "Dependence": dependence.LESSON,
    "Which mechanism?": mechanisms.LESSON,
    "TTT plots": ttt.LESSON,
    "Extrapolation": extrapolation.LESSON,
    "Competing risks": competing.LESSON,
    "Prior to posterior": learning.LESSON,
    "Chains": samplers.CHAINS,
    "Importance weights": samplers.WEIGHTS,
    "Intervals": intervals.LESSON,
}
