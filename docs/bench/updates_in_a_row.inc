.. table:: Over 100 updates in a row. The last four columns are ratios to a new build, the worst of every tenth step.

   ===================  ============  ==========  ========  =====  ========  ===============  =====
   Graph                Edges a step  New builds  Speed-up  err_d  Heat(10)  Multiplications  Bytes
   ===================  ============  ==========  ========  =====  ========  ===============  =====
   ``manhattan_speed``  2             5           2.2×      1.00   1.04      1.08             1.07
   ``manhattan_speed``  20            100         0.83×     1.00   1.00      1.00             1.01
   ===================  ============  ==========  ========  =====  ========  ===============  =====
