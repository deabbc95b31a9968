/** A buffer that restores the order of numbered items. */
@NullMarked
package io.ringflow.reorder;

import org.jspecify.annotations.NullMarked;
