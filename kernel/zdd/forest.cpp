#include "zdd/forest.hpp"

namespace sysrel::zdd {

Pruned prune(const Buffer<Node>& nodes, Ref root) {
  // Each entry first marks a reached node, and later holds its new number.
  Buffer<Ref> fate(std::max(root, kUnit) + 1, 0);
  fate[root] = 1;
  for (Ref ref = root; ref > kUnit; --ref) {
    if (fate[ref]) fate[nodes[ref].high] = fate[nodes[ref].low] = 1;
  }
  fate[kNone] = kNone;
  fate[kUnit] = kUnit;
  Buffer<Node> kept{nodes[kNone], nodes[kUnit]};
  for (Ref ref = kUnit + 1; ref <= root; ++ref) {
    if (!fate[ref]) continue;
    fate[ref] = static_cast<Ref>(kept.size());
    Node& node = kept.emplace_back(nodes[ref]);
    node.high = fate[node.high];
    node.low = fate[node.low];
  }
  return {std::move(kept), fate[root]};
}

}  // namespace sysrel::zdd
