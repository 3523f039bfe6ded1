#include "mock.h"

#include "numeric/linear.h"
#include "registry/registry.h"

#include <criterion/criterion.h>
#include <math.h>

typedef struct {
    Mock mock;
    Answer answer;
} Host;

typedef struct {
    double value, first, second;
} MockJet;

static MockJet shape_at(Shape shape, double x) {
    double bell = 1 / (1 + 1e6 * x * x);
    switch (shape) {
    case SHAPE_PARABOLA:
        return (MockJet){x + x * x, 1 + 2 * x, 2};
    case SHAPE_EXPONENTIAL:
        return (MockJet){expm1(x), exp(x), exp(x)};
    case SHAPE_SINE:
        return (MockJet){sin(x), cos(x), -sin(x)};
    case SHAPE_CLIFF:
        return (MockJet){atan(1e3 * x), 1e3 * bell, -2e9 * x * bell * bell};
    case SHAPE_TRIPLE:
        return (MockJet){x * x * x, 3 * x * x, 6 * x};
    default:
        return (MockJet){x, 1, 0};
    }
}

/* The first unknown and its time derivatives. */
static MockJet curve_at(const Mock *mock, double t) {
    MockJet jet = shape_at(mock->shape, (t - mock->root) / mock->time_scale);
    double rate = mock->height / mock->time_scale;
    double value = mock->undefined ? NAN : mock->height * jet.value;
    return (MockJet){value, rate * jet.first, rate / mock->time_scale * jet.second};
}

static void solution(const Mock *mock, double t, double error, double *y) {
    double x = (t - mock->root) / mock->time_scale;
    y[0] = curve_at(mock, t).value + error;
    y[1] = cos(x);
    y[2] = sin(x);
    if (mock->dae) {
        y[3] = asinh(y[0]);
    }
}

static double guard(void *host, double t, const double *y) {
    (void)t;
    return y[((Host *)host)->mock.dae ? 3 : 0];
}

static void state_at(void *self, double t, double *y) {
    Host *host = self;
    host->answer.strayed |= !(host->answer.left <= t && t <= host->answer.right);
    solution(&host->mock, t, host->mock.dense_error, y);
}

static double guard_at(void *host, double t) {
    double y[MOCK_SIZE] = {0};
    ((Host *)host)->answer.trials++;
    state_at(host, t, y);
    return guard(host, t, y);
}

static void slopes_at(void *host, double t, double g[3]) {
    const Mock *mock = &((Host *)host)->mock;
    MockJet jet = curve_at(mock, t);
    g[0] = guard_at(host, t);
    double stretch = mock->dae ? cosh(g[0]) : 1;
    g[1] = jet.first / stretch;
    g[2] = jet.second / stretch - (mock->dae ? tanh(g[0]) * g[1] * g[1] : 0);
}

static saltus_outcome field(void *self, double t, double *y, double *rates, double g[2]) {
    Host *host = self;
    const Mock *mock = &host->mock;
    host->answer.fields++;
    MockJet jet = curve_at(mock, t);
    rates[0] = jet.first - mock->stiffness * (y[0] - jet.value);
    rates[1] = -y[2] / mock->time_scale;
    rates[2] = y[1] / mock->time_scale;
    if (mock->dae) {
        y[3] = asinh(y[0]);
        rates[3] = rates[0] / cosh(y[3]);
    }
    g[0] = guard(host, t, y);
    g[1] = guard(host, t, rates);
    return isfinite(rates[0]) ? SALTUS_DONE : SALTUS_UNDEFINED;
}

static saltus_outcome integrate(void *self, double t, double *y) {
    Host *host = self;
    host->answer.integrations++;
    solution(&host->mock, t, 0, y);
    return SALTUS_DONE;
}

static void jacobian(void *self, double t, const double *y, double *dfdy, double *dfdt) {
    Host *host = self;
    const Mock *mock = &host->mock;
    host->answer.jacobians++;
    int size = mock->dae ? 4 : 3;
    for (int k = 0; k < size * size; k++) {
        dfdy[k] = dfdt[k % size] = 0;
    }
    MockJet jet = curve_at(mock, t);
    dfdt[0] = jet.second + mock->stiffness * jet.first;
    dfdy[0] = -mock->stiffness;
    dfdy[2 * size + 1] = -1 / mock->time_scale;
    dfdy[size + 2] = 1 / mock->time_scale;
    if (mock->dae) {
        dfdy[3] = -1;
        dfdy[3 * size + 3] = cosh(y[3]);
    }
}

static saltus_bracket make_bracket(Host *host, const saltus_step *step) {
    bool undefined = host->mock.undefined;
    host->mock.undefined = false;
    saltus_bracket bracket = {
        .host = host,
        .left = step->start,
        .right = step->end,
        .g_left = guard_at(host, step->start),
        .g_right = guard_at(host, step->end),
        .step = step,
        .stiff = host->mock.stiffness > 0 || host->mock.dae,
        .guard_at = guard_at,
        .state_at = state_at,
        .slopes_at = slopes_at,
        .guard = guard,
        .field = field,
        .integrate = integrate,
        .coordinate = host->mock.dae ? 3 : 0,
    };
    host->mock.undefined = undefined;
    host->answer.trials = 0;
    return bracket;
}

static void locate(Host *host, const Method *method, void *self) {
    Answer *answer = &host->answer;
    saltus_step step = {.start = answer->left, .end = answer->right, .degree = 5};
    saltus_bracket bracket = make_bracket(host, &step);
    saltus_located found = {.t = NAN, .y = answer->y, .method = method->locator->info.name};
    answer->outcome = method->locator->locate(self, &bracket, &found);
    answer->t = found.t;
    answer->method = found.method;
    answer->fell_back = found.fell_back;
    answer->time_error = (found.t - host->mock.root) / host->mock.time_scale;
    answer->state_error =
        fabs(answer->y[0] / host->mock.height) + fabs(answer->y[1] - 1) + fabs(answer->y[2]);
}

static void create_and_locate(Host *host, const Method *method) {
    int size = host->mock.dae ? 4 : 3;
    int starts[MOCK_SIZE + 1] = {0};
    int rows[MOCK_SIZE * MOCK_SIZE];
    for (int k = 0; k < size * size; k++) {
        rows[k] = k % size;
        starts[k / size + 1] = k + 1;
    }
    double rtol = host->mock.rtol;
    double height = fabs(host->mock.height);
    saltus_problem problem = {
        .host = host,
        .size = size,
        .differential = 3,
        .rtol = rtol,
        .atol = (double[]){rtol * height, rtol, rtol, rtol * height},
        .pattern = &(saltus_pattern){size, starts, rows},
        .jacobian = jacobian,
        .linear = &linear_algebra,
    };
    if (!method->locator->create) {
        locate(host, method, (void *)method->options);
        return;
    }
    const char *refusal = NULL;
    void *self = method->locator->create(&problem, method->options, &refusal);
    cr_assert_not_null(self);
    locate(host, method, self);
    method->locator->destroy(self);
}

Answer mock_locate(const char *locator, Mock mock) {
    mock.time_scale = mock.time_scale != 0 ? mock.time_scale : 1;
    mock.height = mock.height != 0 ? mock.height : 1;
    mock.rtol = mock.rtol != 0 ? mock.rtol : 1e-8;
    Host host = {mock,
                 {.left = mock.root + mock.from * mock.time_scale,
                  .right = mock.root + mock.to * mock.time_scale}};
    Arena *arena = arena_create();
    Method method;
    const char *fault = registry_find(arena, SALTUS_ROLE_LOCATOR, locator, false, &method);
    cr_assert_null(fault, "%s", fault);
    create_and_locate(&host, &method);
    arena_destroy(arena);
    return host.answer;
}
