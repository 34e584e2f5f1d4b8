# tagSet-GILS, from version 2 of the GILS application profile.
name tagSet-GILS
type 4
include tagsetm.tag
include tagsetg.tag

# The record
tag 1   controlIdentifier               string
tag 19  recordSource                    string
tag 23  originalControlIdentifier       string
tag 24  recordReviewDate                string
tag 31  scheduleNumber                  string
tag 34  languageOfRecord                string

# The resource
tag 32  languageOfResource              string
tag 51  purpose                         string
tag 52  originator                      string
tag 56  agencyProgram                   string
tag 57  sourcesOfData                   string
tag 58  methodology                     string
tag 59  supplementalInformation         string

# Subjects
tag 95  controlledSubjectIndex          structured
tag 21  subjectThesaurus                string
tag 96  subjectTermsControlled          structured
tag 20  controlledTerm                  string
tag 97  subjectTermsUncontrolled        structured
tag 22  uncontrolledTerm                string

# Place
tag 71  spatialDomain                   structured
tag 91  boundingCoordinates             structured
tag 9   westBoundingCoordinate          string
tag 10  eastBoundingCoordinate          string
tag 11  northBoundingCoordinate         string
tag 12  southBoundingCoordinate         string
tag 92  place                           structured
tag 13  placeKeyword                    string
tag 14  placeKeywordThesaurus           string

# Time
tag 93  timePeriod                      structured
tag 16  timePeriodTextual               string
tag 101 timePeriodStructured            structured
tag 15  beginningDate                   string
tag 36  endingDate                      string

# Availability
tag 70  availability                    structured
tag 33  medium                          string
tag 7   resourceDescription             string
tag 8   technicalPrerequisites          string
tag 55  orderProcess                    structured
tag 28  orderInformation                string
tag 29  cost                            string
tag 30  costInformation                 string
tag 99  availableLinkage                structured
tag 17  linkage                         string
tag 18  linkageType                     string

# Addresses
tag 90  distributor                     structured
tag 94  pointOfContact                  structured
tag 2   streetAddress                   string
tag 3   city                            string
tag 4   stateOrProvince/state           string
tag 5   zipOrPostalCode/zipCode         string
tag 6   hoursOfService                  string

# Constraints
tag 53  accessConstraints               structured
tag 25  generalAccessConstraints        string
tag 26  originatorDisseminationControl  string
tag 27  securityClassificationControl   string
tag 54  useConstraints                  string

# Other resources
tag 98  crossReference                  structured
tag 35  relationship                    string
tag 100 crossReferenceLinkage           structured
