"""Human error in groundings and collisions, after M. Matoba (1998), Human Reliability in Grounding and Collision."""
