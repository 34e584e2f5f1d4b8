# tagSet-M of Z39.50, appendix TAG: what a server says about a record.
name tagSet-M
reference TagsetM
type 1

# Filled in on retrieval, where a profile has an element for them
tag 1   schemaIdentifier        oid
tag 10  rank                    numeric
tag 14  localControlNumber      string

# Structure
tag 2   elementsOrdered         bool
tag 3   elementOrdering         numeric
tag 4   defaultTagType          numeric
tag 5   defaultVariantSetId     oid
tag 6   defaultVariantSpec      structured
tag 7   processingInstructions  string
tag 13  record                  structured
tag 19  wellKnown               string
tag 20  recordWrapper           structured
tag 21  defaultTagSetId         oid

# Use
tag 8   recordUsage             numeric
tag 9   restriction             string
tag 11  userMessage             string
tag 12  uri/url                 string
tag 18  score                   numeric

# History
tag 15  creationDate            generalizedTime
tag 16  dateOfLastModification  generalizedTime
tag 17  dateOfLastReview        generalizedTime
tag 22  languageOfRecord        string
