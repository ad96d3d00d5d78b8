// The binding that fits many models at once, each on one of several threads.
#include <atomic>
#include <deque>
#include <optional>
#include <string>
#include <thread>
#include <utility>

#include "base/threads.h"
#include "bind_report.h"
#include "bind_terms.h"

using namespace knotwise;

namespace {

// A model that has been read from R in full, so that any thread can fit it.
class ReadyModel {
 public:
  explicit ReadyModel(const Rcpp::List& model)
      : loss_(loss_from(model["loss"])),
        dispersion_(dispersion_from(model["loss"])),
        rows_(data_from(model), Rf_length(model["specs"]), *loss_, 1),
        terms_(terms_from(model, rows_.data())) {
    if (loss_->is_foreign()) throw std::invalid_argument("a family in R cannot run on threads");
  }

  // Touches nothing of R's. An error is kept, and does not stop the other models.
  void fit(const Control& control) {
    try {
      fit_ = fit_model(rows_, std::move(terms_), *loss_, dispersion_, control);
    } catch (const std::exception& error) {
      error_ = error.what();
    }
    is_done_ = true;
  }

  bool is_done() const { return is_done_; }

  Rcpp::RObject report() const {
    return fit_ ? Rcpp::RObject(report_list(*fit_)) : Rcpp::RObject(Rcpp::wrap(error_));
  }

 private:
  std::unique_ptr<Loss> loss_;
  Dispersion dispersion_;
  ArrangedData rows_;
  Terms terms_;
  std::optional<ModelFit> fit_;
  std::string error_;
  std::atomic<bool> is_done_{false};
};

}  // namespace

// Calls finish(number, report) for each of `models` in order, while other threads fit later ones.
// The report is what cpp_fit_model() gives; or the message of the error that it would raise.
// [[Rcpp::export(rng = false)]]
void cpp_fit_models(const Rcpp::List& models, const Rcpp::List& settings,
                    const Rcpp::Function& finish) {
  Pulse pulse;
  Control control = control_from(settings, pulse);
  const int count = static_cast<int>(models.size());
  const int threads = control.threads;
  control.threads = std::max(threads / std::max(count, 1), 1);
  // Only on this thread does that reach R.
  control.pulse = [](int /*knots*/) { allow_interrupt(); };

  std::deque<ReadyModel> ready;
  for (const Rcpp::List model : models) ready.emplace_back(model);
  int finished = 0;
  const auto finish_those_done = [&] {
    for (; finished < count && ready[finished].is_done(); ++finished)
      finish(finished + 1, ready[finished].report());
  };
  const std::thread::id own_thread = std::this_thread::get_id();
  for_each_long_task(count, threads, [&](int model) {
    ready[model].fit(control);
    if (std::this_thread::get_id() == own_thread) finish_those_done();
  });
  finish_those_done();
}
