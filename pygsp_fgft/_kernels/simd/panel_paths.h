/* Compiles the loops of panel.h for every vector path. Only panel.pyx includes this. */
#include "panel.h"

#define LOOPS "panel_loops.h"
#include "paths.h"
