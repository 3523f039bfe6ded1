/* This takes its pivots in the order in which the mode's own flow does, so the rows that it finds
 * redundant are those on which the flow would divide by zero. */
#include "sim/contacts/cluster.h"

#include <string.h>

/* What rounding leaves of a zero after a sum of products, or an elimination. */
static const double CANCELLED = ROUNDINGS * ROUNDINGS * DBL_EPSILON;

Cluster *cluster_create(Contacts *own) {
    Arena *arena = own->run->workspace;
    int rows = own->row_count;
    Cluster *cluster = ARENA_NEW(arena, Cluster, 1);
    *cluster = (Cluster){.own = own,
                         .members = ARENA_NEW(arena, int, own->set->count),
                         .rows = ARENA_NEW(arena, int, rows),
                         .starts = ARENA_NEW(arena, int, rows),
                         .ends = ARENA_NEW(arena, int, rows),
                         .reaches = ARENA_NEW(arena, int, rows),
                         .forces = ARENA_NEW(arena, double, rows),
                         .motions = ARENA_NEW(arena, double, rows),
                         .noises = ARENA_NEW(arena, double, rows),
                         .direction = ARENA_NEW(arena, double, rows),
                         .kept_motions = ARENA_NEW(arena, double, rows),
                         .better = ARENA_NEW(arena, Law, own->set->count),
                         .kept = ARENA_NEW(arena, Law, own->set->count)};
    return cluster;
}

static double *row_of(const Cluster *cluster, double *matrix, int place) {
    return matrix + (size_t)place * (size_t)cluster->size;
}

static void list_rows(Cluster *cluster, int first) {
    Contacts *own = cluster->own;
    cluster->count = cluster->size = 0;
    for (int i = first; i >= 0; i = own->touches[i].next) {
        cluster->members[cluster->count++] = i;
        for (int r = friction_row(i); r <= normal_row(i); r++) {
            if (own->set->rows[r].force >= 0) {
                own->rows[r].place = cluster->size;
                cluster->starts[cluster->size] = own->row_count;
                cluster->rows[cluster->size++] = r;
            }
        }
    }
}

void cluster_gather(Cluster *cluster, int first) {
    Contacts *own = cluster->own;
    list_rows(cluster, first);
    size_t cells = (size_t)cluster->size * (size_t)cluster->size;
    if (cluster->size > cluster->capacity) {
        cluster->capacity = 2 * cluster->size < own->row_count ? 2 * cluster->size : own->row_count;
        cluster->delassus = ARENA_NEW(own->run->workspace, double,
                                      3 * (size_t)cluster->capacity * (size_t)cluster->capacity);
    }
    cluster->factors = cluster->delassus + cells;
    cluster->nulls = cluster->factors + cells;
    memset(cluster->delassus, 0, cells * sizeof(double));
    for (int j = 0; j < cluster->size; j++) {
        Couplings column = response_column(own, cluster->rows[j]);
        for (const Coupling *coupling = column.begin; coupling < column.end; coupling++) {
            if (own->touches[coupling->row / ROWS_PER_CONTACT].member) {
                int i = own->rows[coupling->row].place;
                row_of(cluster, cluster->delassus, i)[j] = coupling->value;
                cluster->starts[i] = j < cluster->starts[i] ? j : cluster->starts[i];
                cluster->ends[i] = j + 1;
            }
        }
    }
}

static const Touch *touch_at(const Cluster *cluster, int place) {
    return &cluster->own->touches[cluster->rows[place] / ROWS_PER_CONTACT];
}

static Row *row_at(const Cluster *cluster, int place) {
    return &cluster->own->rows[cluster->rows[place]];
}

static bool holds(const Cluster *cluster, int place) {
    Law law = touch_at(cluster, place)->law;
    return law.closed && (cluster->rows[place] % ROWS_PER_CONTACT == ROW_NORMAL || law.push == 0);
}

/* Reduces a row of `factors` whose entries lie from `start` to before `end`. */
static void reduce(Cluster *cluster, int place, int start, int end) {
    double *row = row_of(cluster, cluster->factors, place);
    for (int j = start; j < place; j++) {
        if (row[j] != 0) {
            const double *above = row_of(cluster, cluster->factors, j);
            row[j] /= above[j];
            for (int k = j + 1; k < cluster->reaches[j]; k++) {
                row[k] -= row[j] * above[k];
            }
            end = cluster->reaches[j] > end ? cluster->reaches[j] : end;
        }
    }
    cluster->reaches[place] = end;
}

/* Solves the upper factor's first rows, given the rest of x. */
static void substitute_back(const Cluster *cluster, double *x, int rows) {
    for (int i = rows - 1; i >= 0; i--) {
        const double *row = row_of(cluster, cluster->factors, i);
        for (int k = i + 1; k < cluster->reaches[i]; k++) {
            x[i] -= row[k] * x[k];
        }
        x[i] /= row[i];
    }
}

/* The least forces have no part along those that cancel, which is the row's new equation. */
static void replace_redundant(Cluster *cluster, int place) {
    double *null = row_of(cluster, cluster->nulls, place);
    size_t bytes = (size_t)cluster->size * sizeof *null;
    memset(null, 0, bytes);
    null[place] = 1;
    substitute_back(cluster, null, place);
    memcpy(row_of(cluster, cluster->factors, place), null, bytes);
    reduce(cluster, place, 0, place + 1);
}

static void factor_row(Cluster *cluster, int place) {
    double *row = row_of(cluster, cluster->factors, place);
    size_t bytes = (size_t)cluster->size * sizeof *row;
    bool *redundant = &row_at(cluster, place)->redundant;
    if (holds(cluster, place)) {
        memcpy(row, row_of(cluster, cluster->delassus, place), bytes);
        reduce(cluster, place, cluster->starts[place], cluster->ends[place]);
        *redundant = fabs(row[place]) <= CANCELLED * cluster_mobility(cluster, place);
        cluster->inverted |= !*redundant && row[place] < 0;
        double share = fabs(row[place]) / cluster_mobility(cluster, place);
        if (*redundant) {
            replace_redundant(cluster, place);
        } else if (share < cluster->own->weakest_pivot) {
            cluster->own->weakest_pivot = share;
            cluster->own->weakest = cluster->rows[place];
        }
        return;
    }
    const Touch *touch = touch_at(cluster, place);
    memset(row, 0, bytes);
    row[place] = 1;
    *redundant = false;
    cluster->reaches[place] = place + 1;
    if (touch->law.closed) {
        row[cluster->reaches[place]++] =
            touch->law.push * (touch->law.moving ? touch->kinetic : touch->limit);
    }
}

static void solve_factored(const Cluster *cluster, double *x) {
    for (int i = 0; i < cluster->size; i++) {
        const double *row = row_of(cluster, cluster->factors, i);
        for (int j = row_at(cluster, i)->redundant ? 0 : cluster->starts[i]; j < i; j++) {
            x[i] -= row[j] * x[j];
        }
    }
    substitute_back(cluster, x, cluster->size);
}

/* Returns the motion that forces give a row, and adds the sizes of its terms to *size. */
static double effect_on(const Cluster *cluster, int place, const double *forces, double *size) {
    const double *row = row_of(cluster, cluster->delassus, place);
    double sum = 0;
    for (int j = cluster->starts[place]; j < cluster->ends[place]; j++) {
        sum += row[j] * forces[j];
        *size += fabs(row[j] * forces[j]);
    }
    return sum;
}

/* The way in which the forces can change if a redundant row's force does, and no law is broken. */
static const double *free_direction(Cluster *cluster, int place) {
    memset(cluster->direction, 0, (size_t)cluster->size * sizeof(double));
    cluster->direction[place] = 1;
    solve_factored(cluster, cluster->direction);
    return cluster->direction;
}

/* With the least give in the contacts, the forces would run away against a motion that the other
 * rows force on a redundant one. Taking them far along that way shows which limit they meet. */
static void follow_jam(Cluster *cluster, int place) {
    const Row *row = row_at(cluster, place);
    double motion = cluster->motions[place];
    double side = fabs(motion) > cluster->noises[place] ? sign_of(motion) : row->lean;
    if (side == 0) {
        return;
    }
    const double *direction = free_direction(cluster, place);
    double far = larger(fabs(motion) / cluster_mobility(cluster, place), TIGHTEST_ATOL);
    for (int i = 0; i < cluster->size; i++) {
        far = larger(far,
                     fabs(cluster->forces[i]) + cluster->noises[i] / cluster_mobility(cluster, i));
    }
    far *= -side * LEVEL_RATIO / direction[place];
    for (int i = 0; i < cluster->size; i++) {
        cluster->forces[i] += far * direction[i];
    }
    cluster->jammed = true;
}

void cluster_solve(Cluster *cluster) {
    cluster->inverted = cluster->jammed = false;
    for (int i = 0; i < cluster->size; i++) {
        factor_row(cluster, i);
        const Row *row = row_at(cluster, i);
        cluster->forces[i] = holds(cluster, i) && !row->redundant ? -row->free : 0;
    }
    solve_factored(cluster, cluster->forces);
    for (int i = 0; i < cluster->size; i++) {
        const Row *row = row_at(cluster, i);
        double size = fabs(row->free);
        cluster->motions[i] = row->free + effect_on(cluster, i, cluster->forces, &size);
        cluster->noises[i] = row->noise + CANCELLED * size;
    }
    for (int i = 0; i < cluster->size && !cluster->jammed; i++) {
        if (row_at(cluster, i)->redundant && !touch_at(cluster, i)->given) {
            follow_jam(cluster, i);
        }
    }
}

bool cluster_is_ambiguous(Cluster *cluster) {
    for (int place = 0; place < cluster->size; place++) {
        if (!row_at(cluster, place)->redundant) {
            continue;
        }
        const double *direction = free_direction(cluster, place);
        double energy = 0;
        for (int i = 0; i < cluster->size; i++) {
            energy += cluster_mobility(cluster, i) * direction[i] * direction[i];
        }
        for (int i = 0; i < cluster->size; i++) {
            double effect = effect_on(cluster, i, direction, &(double){0});
            if (effect * effect > CANCELLED * energy * cluster_mobility(cluster, i)) {
                return true;
            }
        }
    }
    return false;
}

/* The offset stands for the forces that cancel it but that it has no share of. */
static void publish_shares(const Cluster *cluster, int place) {
    Contacts *own = cluster->own;
    Row *row = row_at(cluster, place);
    const double *null = row_of(cluster, cluster->nulls, place);
    row->offset = cluster->forces[place];
    for (int k = row->first_share; k < row[1].first_share; k++) {
        int other = own->set->shares.columns[k];
        int at = own->rows[other].place;
        if (at < place && cluster->rows[at] == other) {
            own->shares[k] = -null[at];
            row->offset -= own->shares[k] * cluster->forces[at];
        }
    }
}

void cluster_publish(const Cluster *cluster) {
    for (int i = 0; i < cluster->size; i++) {
        cluster->own->forces[cluster->rows[i]] = cluster->forces[i];
        if (row_at(cluster, i)->redundant) {
            publish_shares(cluster, i);
        }
    }
}
