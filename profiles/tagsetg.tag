# tagSet-G of Z39.50, appendix TAG: elements that many kinds of record have.
name tagSet-G
reference TagsetG
type 2

# The resource
tag 1   title                  string
tag 5   documentId             string
tag 6   abstract               string
tag 9   bodyOfDisplay          string
tag 17  description            string
tag 19  documentContent        octetString
tag 20  language               string
tag 21  subject                string
tag 22  resourceType           string
tag 27  format                 string
tag 28  identifier             string
tag 29  rights                 string
tag 30  relation               string
tag 33  source                 string
tag 34  coverage               string

# Its making
tag 2   author                 string
tag 3   publicationPlace       string
tag 4   publicationDate        string
tag 8   date                   generalizedTime
tag 18  time                   string
tag 31  publisher              string
tag 32  contributor            string

# People and bodies
tag 7   name                   string
tag 10  organization           string
tag 11  postalAddress          string
tag 12  networkAddress         string
tag 13  eMailAddress           string
tag 14  phoneNumber/telephone  string
tag 15  faxNumber/fax          string
tag 16  country                string
