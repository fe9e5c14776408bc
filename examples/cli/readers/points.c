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
    LATITUDE, /* this and the rest are coordinates that the tool does not take */
    LONGITUDE,
    RADIUS
} role;

enum {
    CARTESIAN = 1 << X | 1 << Y | 1 << Z,
    SPHERICAL = 1 << THETA | 1 << PHI,
    FOREIGN = 1 << LATITUDE | 1 << LONGITUDE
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
    {"lat", LATITUDE},
    {"latitude", LATITUDE},
    {"lon", LONGITUDE},
    {"longitude", LONGITUDE},
    {"az", LONGITUDE},
    {"azimuth", LONGITUDE},
    {"elevation", LATITUDE},
    {"ra", LONGITUDE},
    {"dec", LATITUDE},
    {"rot", LONGITUDE},
    {"tilt", LATITUDE},
    {"r", RADIUS},
    {"rho", RADIUS},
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

static bool names_a_point(unsigned roles)
{
    return (roles & CARTESIAN) == CARTESIAN || (roles & SPHERICAL) == SPHERICAL;
}

/*
 * Latitude and longitude count as a header, even in a comment, so that they are refused, not
 * misread.
 */
static bool is_header(unsigned roles)
{
    return names_a_point(roles) || (roles & FOREIGN) == FOREIGN;
}

static const row_schema schema = {role_of, is_header, 2};

static const char *name_of(const point_reader *points, size_t coordinate)
{
    return points->rows.names.items[points->columns[coordinate]];
}

/* A unit that is written once holds for both angles. */
static read_result read_angle_units(point_reader *points)
{
    row_reader *rows = &points->rows;
    unit found[2] = {NO_UNIT, NO_UNIT};
    for (size_t angle = 0; angle < 2; angle++) {
        const char *name = name_of(points, angle);
        look_up(name, &found[angle]);
        if (found[angle] == OTHER_UNIT || (found[angle] == RADIANS && points->in_degrees[angle])) {
            return REFUSE_LINE(rows->lines, rows->names_line, "The column '%.*s' is %s.",
                               QUOTED(name),
                               found[angle] == RADIANS ? "in radians, but --degrees was given"
                                                       : "in neither radians nor degrees");
        }
    }
    for (size_t angle = 0; angle < 2; angle++) {
        const unit meant = found[angle] == NO_UNIT ? found[1 - angle] : found[angle];
        points->in_degrees[angle] = points->in_degrees[angle] || meant == DEGREES;
    }
    return READ_OK;
}

/* Each name is one letter and then its unit, if any. */
static read_result check_length_units(point_reader *points)
{
    for (size_t axis = 0; axis < 3; axis++) {
        const char *names[2] = {name_of(points, axis), name_of(points, (axis + 1) % 3)};
        const char *units[2] = {names[0] + 1 + strspn(names[0] + 1, " (["),
                                names[1] + 1 + strspn(names[1] + 1, " ([")};
        const size_t length = strcspn(units[0], ")]");
        if (length > 0 && units[1][0] != '\0' &&
            (length != strcspn(units[1], ")]") || strncasecmp(units[0], units[1], length) != 0)) {
            return REFUSE_LINE(points->rows.lines, points->rows.names_line,
                               "The columns '%.*s' and '%.*s' have different units.",
                               QUOTED(names[0]), QUOTED(names[1]));
        }
    }
    return READ_OK;
}

static read_result refuse_names(row_reader *rows)
{
    return REFUSE_LINE(rows->lines, rows->names_line,
                       "The header names neither x, y and z nor theta and phi. Say which "
                       "column is which, as in --columns phi,theta.");
}

static read_result columns_by_name(point_reader *points)
{
    row_reader *rows = &points->rows;
    const unsigned roles = roles_among(&schema, &rows->names);
    if (!names_a_point(roles)) {
        return rows->names_line > 0
                   ? refuse_names(rows)
                   : REFUSE(rows->lines, "--columns must name x, y and z, or theta and phi.");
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
    }
    return is_spherical ? read_angle_units(points) : check_length_units(points);
}

static read_result columns_by_position(point_reader *points)
{
    row_reader *rows = &points->rows;
    /* With spaces between them, a few words above the rows are more likely a title. */
    if (rows->names.count > 0 && (rows->separator != ' ' || roles_among(&schema, &rows->names))) {
        return refuse_names(rows);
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
