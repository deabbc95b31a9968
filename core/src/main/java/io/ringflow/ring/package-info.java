/** A bounded lock-free ring with watermarks. */
@NullMarked
package io.ringflow.ring;

import org.jspecify.annotations.NullMarked;
