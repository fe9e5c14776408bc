#include "readers/points.h"

#include <math.h>
#include <string.h>
#include <strings.h>

typedef enum role {
    X,
    Y,
    Z,
    THETA,
    PHI,
    FOREIGN /* a coordinate that the tool does not take */
} role;

enum {
    CARTESIAN = 1 << X | 1 << Y | 1 << Z,
    SPHERICAL = 1 << THETA | 1 << PHI
};

typedef enum unit {
    NO_UNIT,
    RADIANS,
    DEGREES,
    OTHER_UNIT,
    NOT_A_UNIT
} unit;

static const struct {
    const char *name;
    role meaning;
} known_names[] = {
    {"x", X},
    {"y", Y},
    {"z", Z},
    {"theta", THETA},
    {"θ", THETA},
    {"ϑ", THETA},
    {"Θ", THETA},
    {"phi", PHI},
    {"φ", PHI},
    {"ϕ", PHI},
    {"Φ", PHI},
    {"lat", FOREIGN},
    {"latitude", FOREIGN},
    {"lon", FOREIGN},
    {"longitude", FOREIGN},
    {"az", FOREIGN},
    {"azimuth", FOREIGN},
    {"elevation", FOREIGN},
    {"ra", FOREIGN},
    {"dec", FOREIGN},
    {"rot", FOREIGN},
    {"tilt", FOREIGN},
    {"r", FOREIGN},
    {"rho", FOREIGN},
};

static bool is_word(const char *text, size_t length, const char *word)
{
    return length == strlen(word) && strncasecmp(text, word, length) == 0;
}

/* What follows a name: "", " (deg)", "_rad", " in degrees", " [mm]". */
static unit unit_of(const char *rest)
{
    const size_t gap = strspn(rest, " _/([");
    const char *word = rest + gap + (strncasecmp(rest + gap, "in ", 3) == 0 ? 3 : 0);
    const size_t length = strcspn(word, ")]");
    if (is_word(word, length, "deg") || is_word(word, length, "degrees") ||
        is_word(word, length, "degree") || is_word(word, length, "°")) {
        return DEGREES;
    }
    if (is_word(word, length, "rad") || is_word(word, length, "radians") ||
        is_word(word, length, "radian")) {
        return RADIANS;
    }
    if (rest[0] == '\0') {
        return NO_UNIT;
    }
    return strcspn(rest, "([") < gap && word[length] != '\0' && word[length + 1] == '\0'
               ? OTHER_UNIT
               : NOT_A_UNIT;
}

static int look_up(const char *name, unit *found)
{
    for (size_t i = 0; i < sizeof known_names / sizeof *known_names; i++) {
        const size_t length = strlen(known_names[i].name);
        if (strncasecmp(name, known_names[i].name, length) == 0) {
            *found = unit_of(name + length);
            if (*found != NOT_A_UNIT) {
                return (int)known_names[i].meaning;
            }
        }
    }
    return -1;
}

static int role_of(const char *name)
{
    unit found;
    return look_up(name, &found);
}

static bool is_header(unsigned roles)
{
    return (roles & CARTESIAN) == CARTESIAN || (roles & SPHERICAL) == SPHERICAL;
}

static const row_schema schema = {role_of, is_header, 2};

static read_result read_unit(point_reader *points, size_t angle)
{
    row_reader *rows = &points->rows;
    const char *name = rows->names.items[points->columns[angle]];
    unit found = NO_UNIT;
    look_up(name, &found);
    if (found == OTHER_UNIT || (found == RADIANS && points->in_degrees[angle])) {
        return REFUSE_LINE(rows->lines, rows->names_line, "The column '%.*s' is %s.", QUOTED(name),
                           found == RADIANS ? "in radians, but --degrees was given"
                                            : "in neither radians nor degrees");
    }
    points->in_degrees[angle] = points->in_degrees[angle] || found == DEGREES;
    return READ_OK;
}

static read_result columns_by_name(point_reader *points)
{
    row_reader *rows = &points->rows;
    const unsigned roles = roles_among(&schema, &rows->names);
    if (!is_header(roles)) {
        return REFUSE(rows->lines, "--columns must name x, y and z, or theta and phi.");
    }
    const bool is_spherical = (roles & SPHERICAL) == SPHERICAL &&
                              (points->in_degrees[0] || (roles & CARTESIAN) != CARTESIAN);
    long columns[MAX_ROLES];
    if (rows_find_roles(rows, is_spherical ? SPHERICAL : CARTESIAN, columns) != READ_OK) {
        return READ_FAILED;
    }
    points->dimension = is_spherical ? 2 : 3;
    for (size_t i = 0; i < points->dimension; i++) {
        points->columns[i] = (size_t)columns[(is_spherical ? THETA : X) + i];
        if (is_spherical && read_unit(points, i) != READ_OK) {
            return READ_FAILED;
        }
    }
    return READ_OK;
}

static read_result columns_by_position(point_reader *points)
{
    row_reader *rows = &points->rows;
    /* With spaces between them, a few words above the rows are more likely a title. */
    if (rows->names.count > 0 && (rows->separator != ' ' || roles_among(&schema, &rows->names))) {
        return REFUSE_LINE(rows->lines, rows->names_line,
                           "The header names neither x, y and z nor theta and phi. Say which "
                           "column is which, as in --columns phi,theta.");
    }
    if (rows->n_columns > 3) {
        return REFUSE(rows->lines,
                      "The row has %zu numbers, but a point has 3 (x y z) or 2 (theta phi). Name "
                      "the columns, as in --columns id,x,y,z%s.",
                      rows->n_columns,
                      rows->separator == ',' ? ", or put semicolons between decimal commas" : "");
    }
    points->dimension = rows->n_columns;
    return READ_OK;
}

read_result points_start(point_reader *points, line_reader *lines, row_hints hints, bool in_degrees)
{
    *points = (point_reader){.columns = {0, 1, 2}, .in_degrees = {in_degrees, in_degrees}};
    if (rows_start(&points->rows, lines, &schema, hints) != READ_OK ||
        (points->rows.has_header ? columns_by_name : columns_by_position)(points) != READ_OK) {
        return READ_FAILED;
    }
    if (in_degrees && points->dimension == 3) {
        return REFUSE(lines, "The points are x y z, but --degrees is for theta and phi.");
    }
    return READ_OK;
}

void points_free(point_reader *points)
{
    rows_free(&points->rows);
}

/* A polar angle out of range is a sign of degrees, a latitude or swapped columns. */
static read_result finish_angles(point_reader *points, double *angles)
{
    const double slack = 2e-3; /* for a rounded π, such as 3.142 */
    for (size_t i = 0; i < 2; i++) {
        angles[i] = points->in_degrees[i] ? angles[i] / 180 * M_PI : angles[i];
    }
    if (angles[0] < -slack || angles[0] > M_PI + slack) {
        const char *field = points->rows.row.items[points->columns[0]];
        return REFUSE(points->rows.lines,
                      "theta is %.*s, but the angle from the z axis lies between 0 and %s",
                      QUOTED(field),
                      points->in_degrees[0] ? "180." : "pi. For degrees, give --degrees.");
    }
    return READ_OK;
}

read_result points_next(point_reader *points, double *point)
{
    row_reader *rows = &points->rows;
    const read_result result = rows_next(rows);
    if (result != READ_OK) {
        return result;
    }
    for (size_t i = 0; i < points->dimension; i++) {
        pbi_number number;
        if (rows_number(rows, points->columns[i], &number) != READ_OK) {
            return READ_FAILED;
        }
        if (number.imaginary != 0) {
            return REFUSE(rows->lines, "Field %zu is not a real number.", points->columns[i] + 1);
        }
        point[i] = number.real;
    }
    return points->dimension == 2 ? finish_angles(points, point) : READ_OK;
}
