package io.ringflow.packaging;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * Finds what could stop a program that was built against one {@link Listing} from working with another.
 *
 * <p>Signatures must stay as they were written, and not merely as they are erased: a {@code Flux<byte[]>} that became a
 * {@code Flux<String>} would link, and then fail at the caller's cast.
 */
final class Breaks {
    private final Map<String, ApiType> released;
    private final List<String> found = new ArrayList<>();

    private Breaks(Map<String, ApiType> released) {
        this.released = released;
    }

    /** Returns a line for each break, which starts with the name of its type. */
    static List<String> between(List<String> released, List<String> current) {
        Breaks breaks = new Breaks(ApiType.parse(released));
        Map<String, ApiType> types = ApiType.parse(current);
        breaks.released.forEach((name, old) -> breaks.compare(old, types.get(name)));
        return breaks.found;
    }

    private void compare(ApiType old, ApiType now) {
        if (now == null) {
            report(old, "removed or hidden");
            return;
        }
        compareHeaders(old, now);
        compareConstants(old, now);
        for (ApiMember member : old.members()) {
            now.member(member.signature())
                    .ifPresentOrElse(
                            kept -> compareModifiers(old, member, kept),
                            () -> report(old, "removed, hidden or changed " + member.signature()));
        }
        if (usersMayImplement(old)) {
            findNewDuties(old, now);
        }
    }

    private void compareHeaders(ApiType old, ApiType now) {
        if (!old.declaration().equals(now.declaration())) {
            report(old, "changed to " + now.declaration());
        }
        if (!old.isFinalOrSealed() && now.isFinalOrSealed()) {
            report(old, "made final or sealed");
        }
        if (!old.is("abstract") && now.is("abstract")) {
            report(old, "made abstract");
        }
        without(old.supertypes(), now.supertypes()).forEach(lost -> report(old, "lost the supertype " + lost));
    }

    private void compareConstants(ApiType old, ApiType now) {
        for (ApiMember constant : old.constants()) {
            int ordinal = now.constants().indexOf(constant);
            if (ordinal >= 0 && ordinal != old.constants().indexOf(constant)) {
                report(old, "moved " + constant.signature());
            }
        }
    }

    private void compareModifiers(ApiType type, ApiMember old, ApiMember now) {
        if (old.is("public") && !now.is("public")) {
            report(type, "narrowed " + old.signature());
        }
        if (old.is("static") != now.is("static")) {
            report(type, (now.is("static") ? "made static " : "made non-static ") + old.signature());
        }
        if (!old.is("abstract") && now.is("abstract")) {
            report(type, "made abstract " + old.signature());
        }
        if (!old.is("final") && now.is("final") && (old.isField() || usersMayImplement(type))) {
            report(type, "made final " + old.signature());
        }
    }

    /** A new supertype may come from another library, whose methods no listing shows, so none is allowed. */
    private void findNewDuties(ApiType old, ApiType now) {
        now.members().stream()
                .filter(member ->
                        member.is("abstract") && old.member(member.signature()).isEmpty())
                .forEach(member -> report(old, "gained the abstract method " + member.signature()));
        without(now.supertypeNames(), old.supertypeNames())
                .forEach(gained -> report(old, "gained the supertype " + gained + ", which may have abstract methods"));
    }

    private boolean usersMayImplement(ApiType type) {
        return type.isOpen()
                || released.values().stream()
                        .filter(other -> other.supertypeNames().contains(type.name()))
                        .anyMatch(this::usersMayImplement);
    }

    private static List<String> without(List<String> all, List<String> some) {
        return all.stream().filter(each -> !some.contains(each)).toList();
    }

    private void report(ApiType type, String change) {
        found.add(type.name() + ": " + change);
    }
}
