"""The words by which tables name what is no sample, or no gene."""

import re


def _any_of(*alternatives: str) -> re.Pattern[str]:
    return re.compile("|".join(alternatives), re.IGNORECASE)


# These are matched against a whole header.
ABOUT_GENES = _any_of(
    r"(gene|transcript|tx|effective|eff|exon|ncbi|feature|protein|sequence)?[ _.]?"
    r"(length|len|width|id|ids|start|end|stop|strand|chr|chrom|chromosome|seqnames|gc|biotype|"
    r"name|symbol|description|entrez.*|hugo_symbol)([ _.]?\(?(bp|position|content)\)?)?",
    r"base_?mean|ave_?expr|log(2|10)?[ _.]?(fc|fold[ _.]?change|cpm)|fold[ _.]?change|lfcse|stat",
    r"(adj(usted)?[ _.]?)?[pq][ _.-]?val(ue)?s?|p[ _.]?adj(usted)?|fdr",
    r"calc\.? pi|mw( \[kda\])?|mol\. weight.*|(sequence )?coverage( \[%\])?|score|# .*",
    r"(n|number of|unique|combined)[ _.].*(peptides|proteins|sequences)|peptides",
)
ABOUT_SAMPLES = _any_of(
    r"(age|sex|gender|bmi|stage|grade|batch|dose|status|event|group|class|label|survival)",
    r"(age|os|pfs|dfs|rfs|survival|follow_?up)[ _.](days|months|years|time|status|event|at.*)",
)
SYMBOLS = _any_of(
    r"(gene|feature|external[ _.]gene)[ _.]?(name|symbol)s?|((hugo|hgnc|mgi)[ _.])?symbol|genes?"
)
SAMPLE_NAMES = _any_of(r"(sample|library|cell)?s?[ _.-]?(name|id)?s?(?<=.)|barcode")
OF_ONE_RUN = _any_of(
    r".*(fastq|fq|file|path|url|md5|bam|lane|flowcell|barcode).*",
    r"(run|library|read|index)s?([ _.]?(id|name|accession|alias|\d))?|r[12]",
)
TALLIES = re.compile(  # of reads that HTSeq and STAR gave to no gene
    r"__[a-z_Q]+|N_(unmapped|multimapping|noFeature|ambiguous)|"
    r"no_feature|ambiguous|too_low_aQual|not_aligned|alignment_not_unique"
)
REPLICATES = _any_of(r"(rep(licate)?|b?r)?[ _.]?\d+[a-z]?|[a-f]")
DECOY_FLAGS = _any_of(r"reverse|decoy|(potential[ .])?contaminant")

# These are searched for within one.
NAMES = _any_of(r"^$|id|gene|entrez|probe|name|sample|patient|index|row|cluster")
CORNERS = _any_of(NAMES.pattern, r"symbol|feature|protein|transcript|rna|metabol|compound|time|tag")
PLAIN_QUANTITIES = _any_of(
    r"intensit|abundance|ibaq|peptide|coverage|quantity|spectra|signal|detection"
)
# Samples are named by these too: Tpm are T cells, and RAW is a line of macrophages.
SHORT_QUANTITIES = _any_of(
    r"(?<![a-z])(?:counts?|reads|tpm|[fr]pkm|cpm|area|raw|norm(?:ali[sz]ed)?)(?![a-z])"
)
QUANTITIES = _any_of(PLAIN_QUANTITIES.pattern, SHORT_QUANTITIES.pattern)
IDENTIFIERS = _any_of(
    r"^$|(?<![a-z])(ids?|names?|index|barcode)(?![a-z])|sample|patient|subject|(?-i:[a-z]I[Dd]$)"
)
DECOY_NAMES = re.compile(r"REV__|CON__|contam_|Cont_|DECOY_|rev_(sp|tr|contam)")
