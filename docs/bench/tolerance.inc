.. table:: The largest error, as a share of ``tol``.

   ===================  =============  ==============  ================  ===============
   Graph                Laplacian      Worst at 1e-03  Worst at 1e-07    Routes
   ===================  =============  ==============  ================  ===============
   ``cora``             combinatorial  0.90, Meyer     0.79, Meyer       17 / 4 / 15 / 0
   ``cora``             normalized     0.90, Meyer     0.83, Regular     20 / 12 / 4 / 0
   ``us_counties``      combinatorial  0.89, Meyer     0.85, Held        21 / 15 / 0 / 0
   ``us_counties``      normalized     0.90, Meyer     0.84, Regular     21 / 14 / 1 / 0
   ``manhattan_speed``  combinatorial  0.88, Meyer     0.88, MexicanHat  21 / 15 / 0 / 0
   ``manhattan_speed``  normalized     0.90, Meyer     0.83, Regular     21 / 13 / 2 / 0
   ``twitch_engb``      combinatorial  0.90, Meyer     0.79, Regular     19 / 0 / 17 / 0
   ``twitch_engb``      normalized     0.87, Itersine  0.84, Regular     23 / 2 / 11 / 0
   3-D grid             combinatorial  0.90, Meyer     0.84, Held        23 / 2 / 11 / 0
   3-D grid             normalized     0.89, Meyer     0.83, Regular     23 / 2 / 11 / 0
   ===================  =============  ==============  ================  ===============
