/** A ring between the processes of one machine, in a mapped file. */
@NullMarked
package io.ringflow.ipc;

import org.jspecify.annotations.NullMarked;
