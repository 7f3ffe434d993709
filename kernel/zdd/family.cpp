#include "zdd/family.hpp"

namespace sysrel::zdd {

Buffer<double> Family::least_costs(std::span<const double> costs) const {
  Buffer<double> least(terms.size());
  least[kNone] = std::numeric_limits<double>::infinity();
  least[kUnit] = 0;
  std::ranges::copy(costs, least.begin() + single(0));
  for (Ref ref = first_term(); ref < terms.size(); ++ref) {
    const Term& term = terms[ref];
    least[ref] = std::min(least[term.factor] + least[term.high], least[term.low]);
  }
  return least;
}

std::vector<std::uint32_t> singletons(const Family& family) {
  const Buffer<double> smallest = family.least_costs(Buffer<double>(family.elements, 1));
  Buffer<char> is_alone(family.terms.size(), false);
  is_alone[family.root] = true;
  for (Ref ref = family.root; ref >= family.first_term(); --ref) {
    if (!is_alone[ref]) continue;
    const Term& term = family.terms[ref];
    is_alone[term.low] = true;
    if (smallest[term.high] == 0) is_alone[term.factor] = true;
    if (smallest[term.factor] == 0) is_alone[term.high] = true;
  }
  std::vector<std::uint32_t> found;
  for (std::uint32_t element = 0; element < family.elements; ++element) {
    if (is_alone[Family::single(element)]) found.push_back(element);
  }
  return found;
}

}  // namespace sysrel::zdd
