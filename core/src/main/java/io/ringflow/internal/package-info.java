/** Building blocks that the other packages share. Not API: anything here may change in any release. */
@NullMarked
package io.ringflow.internal;

import org.jspecify.annotations.NullMarked;
