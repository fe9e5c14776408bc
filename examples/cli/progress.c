#include "progress.h"

#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

static const char full_bar[] = "##############################";

static struct {
    bool is_enabled;
    double start;
    double next_drawing;
    int width; /* of what is on the screen */
} bar;

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

void progress_enable(void)
{
    bar.is_enabled = isatty(STDERR_FILENO);
    bar.start = now();
    bar.next_drawing = bar.start + 0.5;
}

void progress_disable(void)
{
    progress_clear();
    bar.is_enabled = false;
}

void progress_show(const char *task, double fraction)
{
    if (!bar.is_enabled || now() < bar.next_drawing) {
        return;
    }
    bar.next_drawing = now() + 0.1;
    const int cells = sizeof full_bar - 1;
    const double seconds = now() - bar.start;
    char text[80];
    if (fraction < 0) {
        snprintf(text, sizeof text, "%s  %.0f s", task, seconds);
    } else {
        snprintf(text, sizeof text, "%s [%-*.*s] %3d%%  %.0f s", task, cells,
                 (int)(fraction * cells), full_bar, (int)(100 * fraction), seconds);
    }
    bar.width = fprintf(stderr, "\r%-*s", bar.width, text) - 1;
}

void progress_show_degree(const char *task, int degree, int min_degree, int max_degree, int power)
{
    const double before = pow(min_degree, power + 1);
    progress_show(task, (pow(degree + 1, power + 1) - before) /
                            (pow(max_degree + 1, power + 1) - before));
}

int progress_callback(double fraction, void *task)
{
    progress_show(task, fraction);
    return 0;
}

void progress_clear(void)
{
    if (bar.width > 0) {
        fprintf(stderr, "\r%*s\r", bar.width, "");
        bar.width = 0;
    }
}
