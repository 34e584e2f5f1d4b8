<icu_chain locale="">
  <transliterate rule="{ œ > oe "/>
  <transliterate rule="\'>\ "/>
  <transliterate rule="[:Number:] { '-' > '' "/>
  <transform rule="[:Control:] Any-Remove"/>
  <tokenize rule="l"/>
  <transform rule="[[:WhiteSpace:][:Punctuation:]] Remove"/>
  <transform rule="NFD; [:Nonspacing Mark:] Remove; NFC"/>
  <display/>
  <casemap rule="l"/>
</icu_chain>
