/* The complementarity problem of Signorini's and Coulomb's laws, cluster by cluster. */
#include "numeric/pivoting.h"
#include "sim/contacts/cluster.h"
#include "sim/integrate/accuracy.h"

#include <string.h>

static bool same_law(Law a, Law b) {
    return a.closed == b.closed && a.push == b.push;
}

/* ---- One contact under a trial solution ---- */

static int side_of(const Cluster *cluster, int place) {
    double motion = cluster->motions[place];
    return fabs(motion) > cluster->noises[place] ? (int)sign_of(motion) : 0;
}

static double force_noise(const Cluster *cluster, int place) {
    return cluster->noises[place] / cluster_mobility(cluster, place);
}

static Law better_friction(const Cluster *cluster, const Touch *touch, int friction, int normal) {
    Law law = touch->law;
    double force = cluster->forces[friction];
    double excess = fabs(force) - touch->limit * larger(cluster->forces[normal], 0);
    if (law.push == 0 && excess > force_noise(cluster, friction)) {
        law.push = force < 0 ? 1 : -1;
    } else if (law.push * side_of(cluster, friction) < 0) {
        law = (Law){.closed = true};
    }
    return law;
}

/* The law to try next. It is the present one if the solution agrees with that, or nearly does. */
static Law better_law(const Cluster *cluster, int member) {
    const Contacts *own = cluster->own;
    int contact = cluster->members[member];
    const Touch *touch = &own->touches[contact];
    int normal = own->rows[normal_row(contact)].place;
    bool may_stick = has_friction(own->set, contact) && !touch->pinned[ROW_FRICTION];
    Law law = touch->law;
    if (!touch->pinned[ROW_NORMAL]) {
        law.closed = law.closed ? cluster->forces[normal] >= -force_noise(cluster, normal)
                                : side_of(cluster, normal) < 0;
    }
    if (!may_stick || !law.closed) {
        return law;
    }
    return touch->law.closed ? better_friction(cluster, touch, normal - 1, normal)
                             : (Law){.closed = true, .push = side_of(cluster, normal - 1)};
}

/* Solves under the present laws, and returns how many of them that contradicts. */
static int try_laws(Cluster *cluster) {
    int count = 0;
    cluster_solve(cluster);
    for (int i = 0; i < cluster->count; i++) {
        cluster->better[i] = better_law(cluster, i);
        cluster->own->wrong[i] = !same_law(cluster->better[i], cluster_touch(cluster, i)->law);
        count += cluster->own->wrong[i];
    }
    return count;
}

static bool laws_hold(Cluster *cluster) {
    return try_laws(cluster) == 0 && !cluster->jammed;
}

/* ---- Searching ---- */

static bool search_by_pivoting(Cluster *cluster) {
    Pivoting pivoting = {0};
    bool *wrong = cluster->own->wrong;
    for (int round = 0; try_laws(cluster) > 0; round++) {
        if (!pivoting_choose(&pivoting, wrong, cluster->count) ||
            round > RESOLUTION * cluster->count) {
            return false;
        }
        for (int i = 0; i < cluster->count; i++) {
            cluster_touch(cluster, i)->law =
                wrong[i] ? cluster->better[i] : cluster_touch(cluster, i)->law;
        }
    }
    return !cluster->jammed;
}

/* A contact is stuck, slips one way or the other, or is open, as far as it is not pinned. */
static int friction_options(const Cluster *cluster, int member) {
    bool may_stick = has_friction(cluster->own->set, cluster->members[member]) &&
                     !cluster_touch(cluster, member)->pinned[ROW_FRICTION];
    return may_stick ? 3 : 1;
}

static int option_count(const Cluster *cluster, int member) {
    const Touch *touch = cluster_touch(cluster, member);
    return !touch->pinned[ROW_NORMAL] ? friction_options(cluster, member) + 1
           : touch->law.closed        ? friction_options(cluster, member)
                                      : 1;
}

static void take_option(Cluster *cluster, int member, int option) {
    Touch *touch = cluster_touch(cluster, member);
    int options = friction_options(cluster, member);
    if (options > 1) {
        touch->law = (Law){.closed = touch->law.closed, .push = option == 2 ? -1 : option == 1};
    }
    if (!touch->pinned[ROW_NORMAL]) {
        touch->law.closed = option < options;
    }
}

/* 0 if there are too many to try them all. */
static int combination_count(const Cluster *cluster) {
    int count = 1;
    for (int i = 0; i < cluster->count && count <= RESOLUTION * PATIENCE; i++) {
        count *= option_count(cluster, i);
    }
    return count <= RESOLUTION * PATIENCE ? count : 0;
}

static bool combination_holds(Cluster *cluster, int number) {
    for (int i = 0; i < cluster->count; i++) {
        int options = option_count(cluster, i);
        take_option(cluster, i, number % options);
        number /= options;
    }
    return laws_hold(cluster);
}

/* Friction can make pivoting go round in a circle. Turning one contradicted law at a time, picked
 * by chance, and now and then any law, leaves every circle. */
static bool search_by_chance(Cluster *cluster) {
    uint64_t state = 0;
    for (int round = 0; round < RESOLUTION * RETRIES * cluster->count; round++) {
        int wrong = try_laws(cluster);
        if (wrong == 0 && !cluster->jammed) {
            return true;
        }
        state = state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
        int chance = (int)(state >> 33);
        if (wrong == 0 || round % RETRIES == RETRIES - 1) {
            int member = chance % cluster->count;
            take_option(cluster, member, chance / cluster->count % option_count(cluster, member));
            continue;
        }
        for (int i = 0, left = chance % wrong; left >= 0; i++) {
            if (cluster->own->wrong[i] && left-- == 0) {
                cluster_touch(cluster, i)->law = cluster->better[i];
            }
        }
    }
    return false;
}

static bool search(Cluster *cluster) {
    bool found = search_by_pivoting(cluster) || search_by_chance(cluster);
    for (int number = found ? 0 : combination_count(cluster); number > 0 && !found; number--) {
        found = combination_holds(cluster, number - 1);
    }
    return found;
}

/* ---- Lasting forces ---- */

static bool moves_otherwise(const Cluster *cluster) {
    for (int i = 0; i < cluster->size; i++) {
        if (fabs(cluster->motions[i] - cluster->kept_motions[i]) >
            RESOLUTION * cluster->noises[i]) {
            return true;
        }
    }
    return false;
}

static bool slides(const Cluster *cluster) {
    for (int i = 0; i < cluster->count; i++) {
        if (cluster_touch(cluster, i)->slide != 0) {
            return true;
        }
    }
    return false;
}

static void restore_laws(Cluster *cluster) {
    for (int i = 0; i < cluster->count; i++) {
        cluster_touch(cluster, i)->law = cluster->kept[i];
    }
    cluster_solve(cluster);
}

/* Whether friction that is larger by the run's error would turn a pivot negative. A rod slides into
 * that point in finite time, and only the solver's error would decide how it comes out. */
static bool is_on_verge(Cluster *cluster) {
    double factor = 1 + smaller(sqrt(accuracy_rtol(cluster->own->run)), 1.0 / RESOLUTION);
    for (int i = 0; i < cluster->count; i++) {
        cluster_touch(cluster, i)->kinetic *= factor;
    }
    cluster_solve(cluster);
    for (int i = 0; i < cluster->count; i++) {
        cluster_touch(cluster, i)->kinetic =
            cluster->own->loads[friction_row(cluster->members[i])].coefficient;
    }
    return cluster->inverted;
}

/* Painlevé's paradox needs sliding friction that turns a pivot negative. Only then are other
 * solutions sought. */
static bool has_rival(Cluster *cluster) {
    bool inverted = cluster->inverted;
    bool weak = cluster->own->weakest_pivot < 1.0 / NOISE;
    bool changed = false;
    memcpy(cluster->kept_motions, cluster->motions, (size_t)cluster->size * sizeof(double));
    for (int i = 0; i < cluster->count; i++) {
        Touch *touch = cluster_touch(cluster, i);
        cluster->kept[i] = touch->law;
        if (!touch->law.closed && !touch->pinned[ROW_NORMAL]) {
            touch->law.closed = changed = true;
        }
    }
    if (!changed && !inverted && !weak) {
        return false;
    }
    cluster_solve(cluster);
    int count = inverted || cluster->inverted ? combination_count(cluster) : 0;
    bool found = inverted ? count == 0 : weak && !cluster->inverted && is_on_verge(cluster);
    for (int number = 0; number < count && !found; number++) {
        found = combination_holds(cluster, number) && moves_otherwise(cluster);
    }
    restore_laws(cluster);
    return found;
}

/* Friction at its static limit falls to the kinetic one where it fails to hold. */
static bool break_away(Cluster *cluster) {
    bool any = false;
    for (int i = 0; i < cluster->count; i++) {
        Law *law = &cluster_touch(cluster, i)->law;
        int friction = cluster->own->rows[friction_row(cluster->members[i])].place;
        if (law->closed && law->push != 0 && !law->moving &&
            side_of(cluster, friction) == law->push) {
            law->moving = any = true;
        }
    }
    return any;
}

static bool note_surplus(const Cluster *cluster) {
    for (int i = 0; i < cluster->size; i++) {
        if (cluster->own->rows[cluster->rows[i]].redundant) {
            cluster->own->surplus = cluster->rows[i];
            return true;
        }
    }
    return false;
}

/* A force at its limit whose motion is zero all the same might as well be within the limit, as at
 * the top of a ladder. So the forces are not unique if holding that motion would be redundant. */
static void find_surplus(Cluster *cluster) {
    bool changed = false;
    if (note_surplus(cluster)) {
        return;
    }
    for (int i = 0; i < cluster->count; i++) {
        Touch *touch = cluster_touch(cluster, i);
        int normal = cluster->own->rows[normal_row(cluster->members[i])].place;
        cluster->kept[i] = touch->law;
        touch->law.closed |= side_of(cluster, normal) == 0;
        if (touch->law.push != 0 && !touch->law.moving && touch->limit > 0 &&
            side_of(cluster, normal - 1) == 0) {
            touch->law.push = 0;
        }
        changed |= !same_law(touch->law, cluster->kept[i]);
    }
    if (changed) {
        cluster_solve(cluster);
        note_surplus(cluster);
        restore_laws(cluster);
    }
}

static Answer solve_cluster(Cluster *cluster, bool lasting) {
    if (!search(cluster)) {
        return ANSWER_NONE;
    }
    if (!lasting) {
        return ANSWER_FOUND;
    }
    if (slides(cluster) && has_rival(cluster)) {
        return ANSWER_AMBIGUOUS;
    }
    for (int round = 0; round < RETRIES + cluster->count && break_away(cluster); round++) {
        if (!search(cluster)) {
            return ANSWER_NONE;
        }
    }
    find_surplus(cluster);
    return cluster_is_ambiguous(cluster) ? ANSWER_AMBIGUOUS : ANSWER_FOUND;
}

/* ---- Clusters ---- */

static int root_of(Touch *touches, int contact) {
    while (touches[contact].parent != contact) {
        contact = touches[contact].parent = touches[touches[contact].parent].parent;
    }
    return contact;
}

/* The root of a cluster is its first member. */
static void join_neighbours(Contacts *own, int row) {
    Touch *touches = own->touches;
    Couplings column = response_column(own, row);
    for (const Coupling *coupling = column.begin; coupling < column.end; coupling++) {
        if (touches[coupling->row / ROWS_PER_CONTACT].member) {
            int a = root_of(touches, row / ROWS_PER_CONTACT);
            int b = root_of(touches, coupling->row / ROWS_PER_CONTACT);
            touches[a > b ? a : b].parent = a > b ? b : a;
        }
    }
}

static bool link_clusters(Contacts *own) {
    Touch *touches = own->touches;
    for (int i = 0; i < own->set->count; i++) {
        touches[i].parent = i;
        touches[i].next = -1;
    }
    for (int r = 0; r < own->row_count; r++) {
        own->forces[r] = own->rows[r].offset = 0;
        own->rows[r].redundant = false;
        if (touches[r / ROWS_PER_CONTACT].member && own->set->rows[r].force >= 0) {
            if (!response_check(own, r)) {
                return false;
            }
            join_neighbours(own, r);
        }
    }
    for (int i = own->set->count - 1; i >= 0; i--) {
        Touch *root = &touches[root_of(touches, i)];
        if (root != &touches[i]) {
            root->urgent |= touches[i].urgent;
            touches[i].next = root->next;
            root->next = i;
        }
    }
    return true;
}

/* A contact that slides is the likeliest cause of trouble. */
static int culprit_of(const Cluster *cluster) {
    int member = 0;
    while (member < cluster->count - 1 && cluster_touch(cluster, member)->slide == 0) {
        member++;
    }
    return normal_row(cluster->members[member]);
}

Answer problem_solve(Contacts *own, bool lasting) {
    if (!own->cluster) {
        own->cluster = cluster_create(own);
    }
    memset(own->shares, 0, (size_t)own->set->shares.count * sizeof *own->shares);
    own->culprit = normal_row(0);
    own->surplus = -1;
    own->weakest_pivot = 1;
    if (!link_clusters(own)) {
        return ANSWER_NONE;
    }
    for (int i = 0; i < own->set->count; i++) {
        const Touch *touch = &own->touches[i];
        if (touch->member && touch->urgent && touch->parent == i) {
            cluster_gather(own->cluster, i);
            Answer answer = solve_cluster(own->cluster, lasting);
            if (answer != ANSWER_FOUND) {
                own->culprit = culprit_of(own->cluster);
                return answer;
            }
            cluster_publish(own->cluster);
        }
    }
    return ANSWER_FOUND;
}
