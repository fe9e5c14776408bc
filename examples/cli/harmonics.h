/* Plain complex harmonics by the textbook recursion: a second opinion for `verify`. */
#ifndef TOOL_HARMONICS_H
#define TOOL_HARMONICS_H

/* Y(l,m) for m = -l ... l, as [2l+1][2], at a unit vector away from the poles. */
void complex_harmonics(int degree, const double xyz[3], double *out);

#endif
