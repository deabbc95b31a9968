<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.ringflow</groupId>
    <artifactId>ringflow-parent</artifactId>
    <version>0.3.0</version>
  </parent>

  <artifactId>ringflow-reactor</artifactId>
  <name>Ringflow for Reactor</name>
  <description>The stages as Flux operators.</description>

  <properties>
    <!-- The Reactor that the tests run on. The main code is always compiled against reactor.version. -->
    <reactor.tested.version>${reactor.version}</reactor.tested.version>
  </properties>

  <dependencies>
    <dependency>
      <groupId>io.ringflow</groupId>
      <artifactId>ringflow-core</artifactId>
    </dependency>
    <dependency>
      <groupId>io.projectreactor</groupId>
      <artifactId>reactor-core</artifactId>
    </dependency>
    <dependency>
      <groupId>io.micrometer</groupId>
      <artifactId>micrometer-core</artifactId>
      <version>1.18.0</version>
      <optional>true</optional>
    </dependency>
    <dependency>
      <groupId>io.micrometer</groupId>
      <artifactId>context-propagation</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.projectreactor</groupId>
      <artifactId>reactor-test</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>net.jqwik</groupId>
      <artifactId>jqwik</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.projectreactor.tools</groupId>
      <artifactId>blockhound</artifactId>
      <version>1.0.17.RELEASE</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.netty</groupId>
      <artifactId>netty-transport</artifactId>
      <version>4.2.21.Final</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.openjdk.jol</groupId>
      <artifactId>jol-core</artifactId>
      <version>0.17</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <configuration>
          <classpathDependencyExcludes>
            <exclude>io.projectreactor:reactor-core</exclude>
            <exclude>io.projectreactor:reactor-test</exclude>
          </classpathDependencyExcludes>
          <additionalClasspathDependencies>
            <dependency>
              <groupId>io.projectreactor</groupId>
              <artifactId>reactor-test</artifactId>
              <version>${reactor.tested.version}</version>
              <exclusions>
                <exclusion>
                  <groupId>org.reactivestreams</groupId>
                  <artifactId>reactive-streams</artifactId>
                </exclusion>
                <exclusion>
                  <groupId>org.jspecify</groupId>
                  <artifactId>jspecify</artifactId>
                </exclusion>
              </exclusions>
            </dependency>
          </additionalClasspathDependencies>
          <systemPropertyVariables>
            <reactor.tested.version>${reactor.tested.version}</reactor.tested.version>
          </systemPropertyVariables>
        </configuration>
        <executions>
          <execution>
            <id>default-test</id>
            <configuration>
              <excludedGroups>blockhound</excludedGroups>
            </configuration>
          </execution>
          <!-- BlockHound rewrites the JDK's classes for good, so it gets a JVM of its own. -->
          <execution>
            <id>blockhound</id>
            <goals>
              <goal>test</goal>
            </goals>
            <configuration>
              <groups>blockhound</groups>
              <includes>
                <include>**/BlockHoundTest.java</include>
              </includes>
              <argLine>-XX:TieredStopAtLevel=1 -XX:+AllowRedefinitionToAddDeleteMethods -XX:+EnableDynamicAgentLoading -Djdk.attach.allowAttachSelf=true</argLine>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <profile>
      <id>reactor-3.7</id>
      <properties>
        <reactor.tested.version>3.7.0</reactor.tested.version>
      </properties>
    </profile>
    <profile>
      <id>reactor-3.8</id>
      <properties>
        <reactor.tested.version>3.8.9</reactor.tested.version>
      </properties>
    </profile>
  </profiles>
</project>
