/** The workings of the mapped ring. Its format is in docs/ipc-format.md. */
@NullMarked
package io.ringflow.ipc.internal;

import org.jspecify.annotations.NullMarked;
