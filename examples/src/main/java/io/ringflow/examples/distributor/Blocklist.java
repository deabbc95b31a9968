package io.ringflow.examples.distributor;

import java.util.Locale;
import java.util.Map;

/** The workers' job: the rule for the longest listed suffix of a name decides. */
final class Blocklist {
    private static final Map<String, Verdict> RULES = Map.of(
            "ads.example", Verdict.DROP,
            "status.ads.example", Verdict.ALLOW,
            "malware.test", Verdict.SINKHOLE);

    private Blocklist() {}

    static Verdict verdictFor(String name) {
        String lowerCase = name.toLowerCase(Locale.ROOT);
        int from = 0;
        do {
            Verdict verdict = RULES.get(lowerCase.substring(from));
            if (verdict != null) {
                return verdict;
            }
            from = lowerCase.indexOf('.', from) + 1;
        } while (from > 0);
        return Verdict.ALLOW;
    }
}
