/* siconos MODEL STEP UNTIL ROWS: the woodpecker or the beads on Siconos's Moreau-Jean scheme.
 * Prints the positions at so many equally spaced times, and then the CPU seconds of stepping. */
#include <SiconosKernel.hpp>
#include <SolverOptions.h>

#include <cstdio>
#include <ctime>
#include <vector>

using std::make_shared;
using Numbers = std::vector<double>;
using Bodies = std::vector<SP::LagrangianLinearTIDS>;

static const double G = 9.81;

static SP::SiconosVector vector_of(const Numbers &values) {
    return make_shared<SiconosVector>(values);
}

static SP::SimpleMatrix matrix_of(const std::vector<Numbers> &rows) {
    auto matrix = make_shared<SimpleMatrix>(rows.size(), rows[0].size());
    for (size_t i = 0; i < rows.size(); i++) {
        matrix->setRow(i, SiconosVector(rows[i]));
    }
    return matrix;
}

static SP::Interaction contact(SP::NonSmoothLaw law, const std::vector<Numbers> &rows,
                               const Numbers &offsets) {
    return make_shared<Interaction>(
        law, make_shared<LagrangianLinearTIR>(matrix_of(rows), vector_of(offsets)));
}

static Bodies woodpecker(NonSmoothDynamicalSystem &system) {
    const double c = 0.0056, pole = 0.0025, mM = 0.0003, JM = 5e-9, rM = 0.0031, hM = 0.0058,
                 lM = 0.01, mS = 0.0045, JS = 7e-7, lG = 0.015, hS = 0.02, lS = 0.0201;
    auto toy = make_shared<LagrangianLinearTIDS>(
        vector_of({0, -0.1, -0.2788}), vector_of({-0.3411, 0, -7.4583}),
        matrix_of({{mS + mM, mS * lM, mS * lG},
                   {mS * lM, JM + mS * lM * lM, mS * lM * lG},
                   {mS * lG, mS * lM * lG, JS + mS * lG * lG}}));
    toy->setKPtr(matrix_of({{0, 0, 0}, {0, c, -c}, {0, -c, c}}));
    toy->setFExtPtr(vector_of({-(mS + mM) * G, -mS * lM * G, -mS * lG * G}));
    auto beak = make_shared<NewtonImpactFrictionNSL>(0.5, 0, 0.3, 2);
    auto edge = make_shared<NewtonImpactFrictionNSL>(0, 0, 0.3, 2);
    system.insertDynamicalSystem(toy);
    system.link(contact(beak, {{0, 0, -hS}, {1, lM, lG - lS}}, {lM + lG - lS - pole, 0}), toy);
    system.link(contact(edge, {{0, hM, 0}, {1, rM, 0}}, {rM - pole, 0}), toy);
    system.link(contact(edge, {{0, -hM, 0}, {1, rM, 0}}, {rM - pole, 0}), toy);
    return {toy};
}

static Bodies beads(NonSmoothDynamicalSystem &system) {
    const double r = 0.1;
    auto law = make_shared<NewtonImpactNSL>(0.9);
    Bodies column;
    for (int i = 0; i < 50; i++) {
        column.push_back(make_shared<LagrangianLinearTIDS>(vector_of({1 + 0.25 * i}),
                                                           vector_of({0}), matrix_of({{1}})));
        column[i]->setFExtPtr(vector_of({-G}));
        system.insertDynamicalSystem(column[i]);
        if (i == 0) {
            system.link(contact(law, {{1}}, {-r}), column[0]);
        } else {
            system.link(contact(law, {{-1, 1}}, {-2 * r}), column[i - 1], column[i]);
        }
    }
    return column;
}

/* Of Lemke's method and Gauss-Seidel, the quicker one for each model. */
static SP::OneStepNSProblem problem_for(bool toy) {
    if (!toy) {
        return make_shared<LCP>(SICONOS_LCP_LEMKE);
    }
    auto problem = make_shared<FrictionContact>(2, SICONOS_FRICTION_2D_NSGS);
    problem->numericsSolverOptions()->dparam[SICONOS_DPARAM_TOL] = 1e-10;
    return problem;
}

int main(int count, char **words) {
    if (count != 5) {
        fputs("usage: siconos woodpecker|beads STEP UNTIL ROWS\n", stderr);
        return 2;
    }
    bool toy = std::string(words[1]) == "woodpecker";
    double until = atof(words[3]);
    long rows = atol(words[4]);
    long steps = lround(until / rows / atof(words[2])); /* between two rows */
    double step = until / rows / steps;
    auto system = make_shared<NonSmoothDynamicalSystem>(0, until + step);
    Bodies bodies = toy ? woodpecker(*system) : beads(*system);
    auto run = make_shared<TimeStepping>(system, make_shared<TimeDiscretisation>(0, step),
                                         make_shared<MoreauJeanOSI>(0.5), problem_for(toy));
    run->setNewtonOptions(SICONOS_TS_LINEAR);
    run->initialize();
    std::clock_t spent = 0;
    for (long row = 0; row < rows; row++) {
        auto began = std::clock();
        for (long k = 0; k < steps; k++) {
            run->computeOneStep();
            run->nextStep();
        }
        spent += std::clock() - began;
        for (const auto &body : bodies) {
            for (unsigned i = 0; i < body->dimension(); i++) {
                printf("%.17g ", body->q()->getValue(i));
            }
        }
    }
    printf("%g\n", (double)spent / CLOCKS_PER_SEC);
}
