/* A progress bar on standard error, if that is a terminal and the work takes over half a second. */
#ifndef TOOL_PROGRESS_H
#define TOOL_PROGRESS_H

void progress_enable(void);

/* Clears the bar for good, as when results start to appear on the terminal. */
void progress_disable(void);

/* `fraction` is negative if the end is not known. */
void progress_show(const char *task, double fraction);

/* For work that takes time in proportion to degree^power, once `degree` is done. */
void progress_show_degree(const char *task, int degree, int min_degree, int max_degree, int power);

/* A pb_progress_fn whose user data is the task's name. */
int progress_callback(double fraction, void *task);

void progress_clear(void);

#endif
