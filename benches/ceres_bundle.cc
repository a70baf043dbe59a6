// Ceres Solver on a BAL file, on one thread, for `benches/run bundle`.
//
// Usage: ceres_bundle FILE LINEAR_SOLVER SUM_OF_SQUARES
// Prints the seconds to come within 1e-12 of that sum, those to come within 1e-6, the iterations, and the
// peak memory in MiB. Reading the file and building the problem are not timed.

#include <ceres/ceres.h>
#include <ceres/rotation.h>
#include <sys/resource.h>

#include <chrono>
#include <fstream>
#include <iostream>
#include <vector>

struct Reprojection {
  int camera, point;
  double pixel[2];

  template <typename T>
  bool operator()(const T* c, const T* place, T* residuals) const {
    T p[3];
    ceres::AngleAxisRotatePoint(c, place, p);
    const T depth = p[2] + c[5];
    const T u = -(p[0] + c[3]) / depth, v = -(p[1] + c[4]) / depth;
    const T r2 = u * u + v * v;
    const T scale = c[6] * (1.0 + r2 * (c[7] + c[8] * r2));
    residuals[0] = scale * u - pixel[0];
    residuals[1] = scale * v - pixel[1];
    return true;
  }
};

struct Stopwatch : ceres::IterationCallback {
  using Clock = std::chrono::steady_clock;
  double target = 0, seconds = 0, rough_seconds = 0;
  int iterations = 0;
  Clock::time_point start = Clock::now();

  ceres::CallbackReturnType operator()(const ceres::IterationSummary& step) override {
    const double excess = 2 * step.cost / target - 1;
    const double now = std::chrono::duration<double>(Clock::now() - start).count();
    if (excess <= 1e-6 && rough_seconds == 0) rough_seconds = now;
    if (excess > 1e-12) return ceres::SOLVER_CONTINUE;
    seconds = now;
    iterations = step.iteration;
    return ceres::SOLVER_TERMINATE_SUCCESSFULLY;
  }
};

int main(int count, char** arguments) {
  ceres::Solver::Options options;
  if (count != 4 || !ceres::StringToLinearSolverType(arguments[2], &options.linear_solver_type)) return 2;

  std::ifstream file(arguments[1]);
  size_t cameras, points, observations;
  file >> cameras >> points >> observations;
  std::vector<Reprojection> seen(observations);
  for (auto& s : seen) file >> s.camera >> s.point >> s.pixel[0] >> s.pixel[1];
  std::vector<double> x(9 * cameras + 3 * points);
  for (double& entry : x) file >> entry;
  if (!file) return 2;

  ceres::Problem problem;
  options.linear_solver_ordering = std::make_shared<ceres::ParameterBlockOrdering>();
  for (auto& s : seen) {
    double *camera = &x[9 * s.camera], *point = &x[9 * cameras + 3 * s.point];
    auto* cost = new ceres::AutoDiffCostFunction<Reprojection, 2, 9, 3>(new Reprojection(s));
    problem.AddResidualBlock(cost, nullptr, camera, point);
    options.linear_solver_ordering->AddElementToGroup(point, 0);
    options.linear_solver_ordering->AddElementToGroup(camera, 1);
  }

  options.num_threads = 1;
  options.preconditioner_type = ceres::SCHUR_JACOBI;
  options.logging_type = ceres::SILENT;
  options.function_tolerance = options.gradient_tolerance = options.parameter_tolerance = 0;
  Stopwatch stopwatch;
  stopwatch.target = std::stod(arguments[3]);
  options.callbacks.push_back(&stopwatch);
  ceres::Solver::Summary summary;
  ceres::Solve(options, &problem, &summary);
  if (stopwatch.seconds == 0) return 1;

  rusage usage;
  getrusage(RUSAGE_SELF, &usage);
  std::cout << stopwatch.seconds << ' ' << stopwatch.rough_seconds << ' ' << stopwatch.iterations << ' '
            << usage.ru_maxrss / 1024.0 << '\n';
}
