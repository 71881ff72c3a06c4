// Solves a small problem with SUNDIALS, and prints the median time of a solution and the variables at each given time.
// The solvers get exact Jacobians, and an absolute tolerance for each variable from its scale. Setting them up is not timed.
//
//   integrate PROBLEM TOLERANCE REPEATS TIME...
#include <cvode/cvode.h>
#include <ida/ida.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>
#include <time.h>

#pragma GCC diagnostic ignored "-Wunused-parameter"

static double mu;

static int oscillator(double t, N_Vector state, N_Vector rates, void *data) {
	const double *x = NV_DATA_S(state);
	double *f = NV_DATA_S(rates);
	f[0] = x[1];
	f[1] = mu * (1 - x[0] * x[0]) * x[1] - x[0];
	return 0;
}

static int oscillator_jacobian(double t, N_Vector state, N_Vector rates, SUNMatrix j, void *data, N_Vector u, N_Vector v, N_Vector w) {
	const double *x = NV_DATA_S(state);
	const double columns[] = {0, -2 * mu * x[0] * x[1] - 1, 1, mu * (1 - x[0] * x[0])};
	memcpy(SM_DATA_D(j), columns, sizeof columns);
	return 0;
}

static int reaction(double t, N_Vector state, N_Vector rates, void *data) {
	const double *x = NV_DATA_S(state);
	double *f = NV_DATA_S(rates);
	f[0] = -0.04 * x[0] + 1e4 * x[1] * x[2];
	f[2] = 3e7 * x[1] * x[1];
	f[1] = -f[0] - f[2];
	return 0;
}

static int reaction_jacobian(double t, N_Vector state, N_Vector rates, SUNMatrix j, void *data, N_Vector u, N_Vector v, N_Vector w) {
	const double *x = NV_DATA_S(state);
	const double columns[] = {-0.04, 0.04, 0, 1e4 * x[2], -1e4 * x[2] - 6e7 * x[1], 6e7 * x[1], 1e4 * x[1], -1e4 * x[1], 0};
	memcpy(SM_DATA_D(j), columns, sizeof columns);
	return 0;
}

static int balance(double t, N_Vector state, N_Vector slopes, N_Vector residuals, void *data) {
	const double *x = NV_DATA_S(state), *slope = NV_DATA_S(slopes);
	double *r = NV_DATA_S(residuals);
	reaction(t, state, residuals, data);
	r[0] -= slope[0];
	r[1] -= slope[1];
	r[2] = x[0] + x[1] + x[2] - 1;
	return 0;
}

static int balance_jacobian(double t, double shift, N_Vector state, N_Vector slopes, N_Vector residuals, SUNMatrix j, void *data,
                            N_Vector u, N_Vector v, N_Vector w) {
	reaction_jacobian(t, state, residuals, j, data, u, v, w);
	SM_ELEMENT_D(j, 0, 0) -= shift;
	SM_ELEMENT_D(j, 1, 1) -= shift;
	SM_ELEMENT_D(j, 2, 0) = SM_ELEMENT_D(j, 2, 1) = SM_ELEMENT_D(j, 2, 2) = 1;
	return 0;
}

// A problem without rates is the DAE. One without a Jacobian takes Adams's method with fixed-point iteration, and the others BDF.
static const struct problem {
	const char *name;
	int size;
	double mu, start[3], scale[3];
	CVRhsFn rates;
	CVLsJacFn jacobian;
} problems[] = {
	{"vanderpol", 2, 1, {2, 0}, {2, 2}, oscillator, NULL},
	{"vanderpol-stiff", 2, 1000, {2, 0}, {2, 2}, oscillator, oscillator_jacobian},
	{"robertson", 3, 0, {1, 0, 0}, {1, 3.6e-5, 1}, reaction, reaction_jacobian},
	{"robertson-dae", 3, 0, {1, 0, 0}, {1, 3.6e-5, 1}, NULL, NULL},
};

static void must(int flag) {
	if (flag < 0) exit(1); // SUNDIALS has printed the cause.
}

static double nanoseconds(void) {
	struct timespec now;
	clock_gettime(CLOCK_MONOTONIC, &now);
	return 1e9 * now.tv_sec + now.tv_nsec;
}

static double solve(SUNContext context, const struct problem *p, double tolerance, int count, const double *times, double *values) {
	N_Vector x = N_VNew_Serial(p->size, context), slope = N_VClone(x), absolute = N_VClone(x);
	for (int i = 0; i < p->size; i++) {
		NV_Ith_S(x, i) = p->start[i];
		NV_Ith_S(absolute, i) = tolerance * p->scale[i];
	}
	SUNMatrix matrix = SUNDenseMatrix(p->size, p->size, context);
	SUNLinearSolver linear = SUNLinSol_Dense(x, matrix, context);
	SUNNonlinearSolver iteration = SUNNonlinSol_FixedPoint(x, 0, context);
	void *solver;
	if (p->rates) {
		solver = CVodeCreate(p->jacobian ? CV_BDF : CV_ADAMS, context);
		must(CVodeInit(solver, p->rates, 0, x));
		must(CVodeSVtolerances(solver, tolerance, absolute));
		must(CVodeSetMaxNumSteps(solver, -1));
		if (p->jacobian) {
			must(CVodeSetLinearSolver(solver, linear, matrix));
			must(CVodeSetJacFn(solver, p->jacobian));
		} else {
			must(CVodeSetNonlinearSolver(solver, iteration));
		}
	} else {
		solver = IDACreate(context);
		reaction(0, x, slope, NULL);
		must(IDAInit(solver, balance, 0, x, slope));
		must(IDASVtolerances(solver, tolerance, absolute));
		must(IDASetMaxNumSteps(solver, -1));
		must(IDASetLinearSolver(solver, linear, matrix));
		must(IDASetJacFn(solver, balance_jacobian));
	}
	double start = nanoseconds(), reached;
	for (int k = 0; k < count; k++) {
		must(p->rates ? CVode(solver, times[k], x, &reached, CV_NORMAL) : IDASolve(solver, times[k], &reached, x, slope, IDA_NORMAL));
		memcpy(values + k * p->size, NV_DATA_S(x), p->size * sizeof *values);
	}
	double spent = nanoseconds() - start;
	(p->rates ? CVodeFree : IDAFree)(&solver);
	SUNNonlinSolFree(iteration);
	SUNLinSolFree(linear);
	SUNMatDestroy(matrix);
	N_VDestroy(x);
	N_VDestroy(slope);
	N_VDestroy(absolute);
	return spent;
}

static int ascending(const void *a, const void *b) { return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b); }

int main(int argc, char **argv) {
	const struct problem *p = NULL;
	for (size_t i = 0; argc > 4 && i < sizeof problems / sizeof *problems; i++) {
		if (strcmp(problems[i].name, argv[1]) == 0) p = &problems[i];
	}
	if (!p || atoi(argv[3]) < 1) {
		fputs("usage: integrate PROBLEM TOLERANCE REPEATS TIME...\n", stderr);
		return 2;
	}
	const int repeats = atoi(argv[3]), count = argc - 4;
	double times[count], values[count * p->size], spent[repeats];
	for (int k = 0; k < count; k++) times[k] = atof(argv[4 + k]);
	SUNContext context;
	must(SUNContext_Create(0, &context));
	mu = p->mu;
	for (int i = 0; i < repeats; i++) spent[i] = solve(context, p, atof(argv[2]), count, times, values);
	qsort(spent, repeats, sizeof *spent, ascending);
	printf("RESULT ns_per_op=%.0f values=", spent[repeats / 2]);
	for (int i = 0; i < count * p->size; i++) printf(i ? ",%.17g" : "%.17g", values[i]);
	puts("");
	return 0;
}
