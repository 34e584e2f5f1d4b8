<!-- A whole field as one term. Punctuation and case do not count; accents and spaces do. -->
<icu_chain locale="en">
  <transform rule="[[:Cc:][:P:]] Remove"/>
  <display/>
  <casemap rule="l"/>
</icu_chain>
