// The outages of one history.
#pragma once

#include "sampling/history.hpp"
#include "sampling/observe.hpp"

namespace sysrel::sampling {

class Record {
 public:
  Record(bool works, double start) : start_(start), works_(works), has_failed_(!works) {}

  bool has_failed() const { return has_failed_; }

  void note(const History& history) {
    if (works_ && history.works()) return;
    note(history.works(), history.would_work(), history.is_planned(), history.now());
  }

  void note(bool works, bool would_work, bool is_planned, double now) {
    const double span = span_down(now);
    time_down_ += span;
    time_planned_ += is_planned_ ? span : 0;
    since_ = now;
    if (works_ && !works) {
      has_failed_ |= !is_planned;
      failures_ += !is_planned && now >= start_;
      outages_ += now >= start_;
    }
    works_ = works;
    is_planned_ = !works && would_work;
    has_failed_ |= !works && !would_work;
  }

  void write(double now, bool is_short, double* row) const {
    const double span = span_down(now), planned = time_planned_ + (is_planned_ ? span : 0);
    row[kHasFailed] = has_failed_;
    row[kIsDown] = !works_;
    row[kIsShort] = is_short;
    row[kShareDown] = now > start_ ? (time_down_ + span) / (now - start_) : !works_;
    row[kFailures] = failures_;
    row[kOutages] = outages_;
    row[kShareAndOutages] = row[kShareDown] + outages_;
    row[kSharePlanned] = now > start_ ? planned / (now - start_) : 0;
  }

 private:
  double span_down(double now) const {
    return works_ ? 0 : std::max(0.0, now - std::max(since_, start_));
  }

  double start_, since_ = 0, time_down_ = 0, time_planned_ = 0, failures_ = 0, outages_ = 0;
  bool works_, has_failed_, is_planned_ = false;
};

}  // namespace sysrel::sampling
