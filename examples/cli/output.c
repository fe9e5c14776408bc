/*
 * Buffered output. A file is written as a draft under another name, and renamed when it is whole.
 */
#include "output.h"

#include "progress.h"
#include "report.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    MAX_PATH = 4096,
    MAX_LINKS = 40
};

static struct {
    const char *name;
    int descriptor;
    bool is_terminal;
    volatile sig_atomic_t has_draft;
    char draft[MAX_PATH];
    char target[MAX_PATH];
    size_t length;
    char buffer[1 << 16];
} out;

static const int fatal_signals[] = {SIGHUP,  SIGINT,  SIGQUIT, SIGPIPE, SIGTERM,
                                    SIGALRM, SIGUSR1, SIGUSR2, SIGXCPU};

static _Noreturn void fail_to_write(int error)
{
    fail("Cannot write %s: %s.", out.name, strerror(error));
}

static void remove_draft(void)
{
    if (out.has_draft) {
        unlink(out.draft);
    }
}

static void end_by_signal(int number)
{
    remove_draft();
    raise(number); /* The handler was reset, so the parent sees the signal. */
}

static sigset_t catch_fatal_signals(void)
{
    sigset_t caught;
    sigemptyset(&caught);
    for (size_t i = 0; i < sizeof fatal_signals / sizeof *fatal_signals; i++) {
        struct sigaction action;
        sigaction(fatal_signals[i], NULL, &action);
        if (action.sa_handler != SIG_IGN) { /* as under nohup */
            action.sa_handler = end_by_signal;
            action.sa_flags = SA_RESETHAND;
            sigaction(fatal_signals[i], &action, NULL);
            sigaddset(&caught, fatal_signals[i]);
        }
    }
    return caught;
}

/* Puts `name` in place of the last part of `path`, or of all of it if `name` is absolute. */
static void replace_name(char path[MAX_PATH], const char *name)
{
    const char *slash = strrchr(path, '/');
    const size_t kept = slash == NULL || name[0] == '/' ? 0 : (size_t)(slash + 1 - path);
    if (kept + strlen(name) >= MAX_PATH) {
        fail_to_write(ENAMETOOLONG);
    }
    memcpy(path + kept, name, strlen(name) + 1);
}

/* The open descriptor that a path names, or -1. Opening it anew would undo a shell's ">>". */
static int descriptor_named(const char *path)
{
    static const char *const folders[] = {"/dev/fd/", "/proc/self/fd/"};
    int descriptor = strcmp(path, "/dev/stdout") == 0   ? STDOUT_FILENO
                     : strcmp(path, "/dev/stderr") == 0 ? STDERR_FILENO
                                                        : -1;
    for (size_t i = 0; i < sizeof folders / sizeof *folders; i++) {
        if (strncmp(path, folders[i], strlen(folders[i])) == 0) {
            pbi_parse_count(path + strlen(folders[i]), &descriptor);
        }
    }
    return descriptor;
}

/* Sets the target to the file behind any links, which need not exist yet. */
static void follow_links(const char *path)
{
    replace_name(out.target, path);
    for (int links = 0; descriptor_named(out.target) < 0; links++) {
        char link[MAX_PATH + 1];
        const ssize_t length = readlink(out.target, link, MAX_PATH);
        if (length < 0) {
            return;
        }
        if (links == MAX_LINKS) {
            fail_to_write(ELOOP);
        }
        link[length] = '\0';
        replace_name(out.target, link);
    }
}

/* The draft gets the owner and mode of the file that it replaces, as far as is allowed. */
static void inherit(const struct stat *old)
{
    const mode_t mask = umask(0);
    umask(mask);
    if (old != NULL && fchown(out.descriptor, old->st_uid, old->st_gid) != 0 &&
        fchown(out.descriptor, (uid_t)-1, old->st_gid) != 0) {
        fchmod(out.descriptor, old->st_mode & 0707); /* Its group is now another one. */
    } else {
        fchmod(out.descriptor, old != NULL ? old->st_mode & 0777 : 0666 & ~mask);
    }
}

static void open_draft(const struct stat *old)
{
    if (old != NULL && access(out.target, W_OK) != 0) {
        fail_to_write(errno);
    }
    memcpy(out.draft, out.target, sizeof out.draft);
    replace_name(out.draft, ".polybasis-XXXXXX");
    on_failure(remove_draft);
    const sigset_t caught = catch_fatal_signals();
    sigset_t before;
    sigprocmask(SIG_BLOCK, &caught, &before);
    out.descriptor = mkstemp(out.draft);
    const int error = errno;
    out.has_draft = out.descriptor >= 0;
    sigprocmask(SIG_SETMASK, &before, NULL);
    if (out.descriptor < 0) {
        fail_to_write(error);
    }
    inherit(old);
}

static void open_path(const char *path)
{
    out.name = path;
    follow_links(path);
    out.descriptor = descriptor_named(out.target);
    if (out.descriptor >= 0) {
        return;
    }
    struct stat old;
    const bool exists = stat(path, &old) == 0;
    if (!exists && errno != ENOENT) {
        fail_to_write(errno);
    }
    if (!exists || S_ISREG(old.st_mode)) {
        open_draft(exists ? &old : NULL);
        return;
    }
    out.descriptor = open(path, O_WRONLY | O_NOCTTY);
    if (out.descriptor < 0) {
        fail_to_write(errno);
    }
}

void output_open(const char *path)
{
    signal(SIGXFSZ, SIG_IGN); /* so that a limit on file size is an error with a message */
    out.name = "standard output";
    out.descriptor = STDOUT_FILENO;
    if (path != NULL && strcmp(path, "-") != 0) {
        open_path(path);
    }
    out.is_terminal = isatty(out.descriptor);
}

void output_flush(void)
{
    if (out.is_terminal && out.length > 0) {
        progress_disable();
    }
    for (size_t done = 0; done < out.length;) {
        const ssize_t written = write(out.descriptor, out.buffer + done, out.length - done);
        if (written < 0 && errno != EINTR) {
            fail_to_write(errno);
        }
        done += written < 0 ? 0 : (size_t)written;
    }
    out.length = 0;
}

void output_finish(void)
{
    output_flush();
    progress_clear();
    /* A network file system may report a full disk only now. Some cannot sync at all. */
    if ((out.has_draft && fsync(out.descriptor) != 0 && errno != EINVAL) ||
        close(out.descriptor) != 0 || (out.has_draft && rename(out.draft, out.target) != 0)) {
        fail_to_write(errno);
    }
    out.has_draft = false;
}

static char *room_for(size_t length)
{
    if (sizeof out.buffer - out.length < length) {
        output_flush();
    }
    return out.buffer + out.length;
}

void output_bytes(const void *bytes, size_t length)
{
    for (size_t done = 0; done < length;) {
        const size_t part = length - done < sizeof out.buffer ? length - done : sizeof out.buffer;
        memcpy(room_for(part), (const char *)bytes + done, part);
        out.length += part;
        done += part;
    }
}

void output_text(const char *text)
{
    for (; *text != '\0'; text++) {
        *room_for(1) = *text;
        out.length++;
    }
}

void output_printf(const char *format, ...)
{
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    if (length < 0 || (size_t)length >= sizeof text) {
        fail_to_write(EOVERFLOW);
    }
    output_bytes(text, (size_t)length);
}

void output_number(double real, double imaginary, pbi_notation style)
{
    char *text = room_for(PBI_NUMBER_SIZE);
    out.length += pbi_format_number(real, imaginary, style, text);
}
