// N-section RC ladder (series 1 kOhm, shunt 1 nF), 1 V 10 kHz sine, 1 us step.
// Usage: eln_ladder N SAMPLES. Checksum: sum of v(node 10)^2 over the samples from t = 0 on
// (node 10, since the far end of a long ladder sees no 10 kHz signal).
// "setup" is elaboration plus the t=0 step; "wall" is the remaining steps.
#include <systemc-ams>
#include <chrono>
#include <cstdio>
using namespace sc_core;
using Clock = std::chrono::steady_clock;

SCA_TDF_MODULE(Sink) {
  sca_tdf::sca_in<double> in; double sum = 0; long n = 0;
  void processing() { double x = in.read(); sum += x * x; ++n; }
  SCA_CTOR(Sink) {}
};

int sc_main(int argc, char** argv) {
  int N = argc > 1 ? atoi(argv[1]) : 10, samples = argc > 2 ? atoi(argv[2]) : 20000;
  if (N < 10) { fprintf(stderr, "N must be at least 10\n"); return 2; }
  sca_eln::sca_node_ref gnd;
  auto* node = new sca_eln::sca_node[N + 1];
  sca_eln::sca_vsource src("src", 0.0, 0.0, 1.0, 1e4);
  src.p(node[0]); src.n(gnd); src.set_timestep(1, SC_US);
  for (int i = 1; i <= N; i++) {
    auto* r = new sca_eln::sca_r(sc_gen_unique_name("r"), 1e3); r->p(node[i - 1]); r->n(node[i]);
    auto* c = new sca_eln::sca_c(sc_gen_unique_name("c"), 1e-9); c->p(node[i]); c->n(gnd);
  }
  sca_tdf::sca_signal<double> v;
  sca_eln::sca_tdf::sca_vsink probe("probe"); probe.p(node[10]); probe.n(gnd); probe.outp(v);
  Sink sink("sink"); sink.in(v);
  auto t0 = Clock::now();
  sc_start(500, SC_NS);
  long n0 = sink.n;
  auto t1 = Clock::now();
  sc_start(sc_time(samples, SC_US) - sc_time_stamp());
  double w = std::chrono::duration<double>(Clock::now() - t1).count();
  printf("RESULT checksum=%.9f ops=%ld wall=%.6f ns_per_op=%.2f setup=%.6f\n", sink.sum, sink.n - n0, w,
         w * 1e9 / (sink.n - n0), std::chrono::duration<double>(t1 - t0).count());
  return 0;
}
