.. table:: The errors of those bases.

   =====================  ===========  ======  ======
   Graph                  Error        Before  Now
   =====================  ===========  ======  ======
   Sensor(8192)           err_d        0.0395  0.0390
   Sensor(8192)           Heat(10)     0.0217  0.0214
   Sensor(8192)           Heat(100)    0.0204  0.0203
   Sensor(8192)           low-pass 2%  0.0237  0.0235
   ``cortex_fsaverage5``  err_d        0.1199  0.1195
   ``cortex_fsaverage5``  Heat(10)     0.0860  0.0852
   ``cortex_fsaverage5``  Heat(100)    0.0716  0.0706
   ``cortex_fsaverage5``  low-pass 2%  0.1105  0.0991
   ``dc_road``            err_d        0.0670  0.0657
   ``dc_road``            Heat(10)     0.0461  0.0454
   ``dc_road``            Heat(100)    0.0530  0.0514
   ``dc_road``            low-pass 2%  0.0970  0.1010
   =====================  ===========  ======  ======
