"""The beam for lines where each station also gets one worker or robot, which sets its tasks' times.

These are the worker assignment and balancing problem (ALWABP) and the robotic one (RALBP). As in
Blum and Miralles (2011), a station's worker is chosen together with its load. It takes `Tasks`, a
`Staff` and a `Goal`, and gives a line with each task's kind, or a proof that there is none.

A kind is a worker, or a type of robot of which there may be several units. A node is the placed
tasks with the units in use. Its priority is highest where the unplaced tasks cost least with the
units that are left. Its bound is Lagrangian: each kind's time is weighted by a multiplier.
"""
