/**
 * The mapped ring: a file with one SPSC queue of bytes, a <i>lane</i>, for each writer. A <i>seat</i> is the right to
 * read (seat 0) or to write lane i (seat i + 1), and is held by a file lock. A lane's <i>level</i> is its bytes in use.
 * The format is in docs/ipc-format.md.
 *
 * <p>Both ends of each ordering edge are labelled. R1/A1 is a lane's tail and R2/A2 its head, as release and acquire.
 * W1/W2 (waker, sleeper) and C1/C2 (call, close) each store and then load, so at least one sees the other.
 */
@NullMarked
package io.ringflow.ipc.internal;

import org.jspecify.annotations.NullMarked;
