<!-- words-icu.xml, in Danish order. -->
<icu_chain locale="da_DK">
  <transform rule="[:Cc:] Remove"/>
  <tokenize rule="l"/>
  <transform rule="[[:White_Space:][:P:]] Remove"/>
  <display/>
  <casemap rule="l"/>
</icu_chain>
